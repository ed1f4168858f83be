"""Warehouses of parallel aisles, cut into blocks by cross-aisles."""

__all__: list[str] = []
