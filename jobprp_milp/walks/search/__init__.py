"""The search that moves walks, and lets orders find their seats."""

__all__: list[str] = []
