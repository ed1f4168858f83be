"""What runs solvers many times: the gap report and campaigns."""

__all__: list[str] = []
