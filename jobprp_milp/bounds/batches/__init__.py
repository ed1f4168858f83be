"""The LP over batches for waves of any size: its bound, and plans rounded from it."""

__all__: list[str] = []
