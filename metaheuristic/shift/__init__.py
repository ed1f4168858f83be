"""Pickers and deadlines on plain arrays: who does which batch when, and batches that allow it."""

__all__: list[str] = []
