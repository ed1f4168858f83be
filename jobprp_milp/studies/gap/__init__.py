"""The gap report: the thesis's ILP and GGA beside the proven optimum."""

__all__: list[str] = []
