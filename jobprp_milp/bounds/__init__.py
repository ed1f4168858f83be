"""Lower bounds that need no LP."""

__all__: list[str] = []
