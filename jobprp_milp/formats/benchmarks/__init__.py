"""The formats of the public instances."""

__all__: list[str] = []
