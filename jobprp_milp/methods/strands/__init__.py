"""The strands of `auto`, `bpc` and `search`, and how they share a run's cores."""

__all__: list[str] = []
