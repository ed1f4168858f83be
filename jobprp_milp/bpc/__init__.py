"""Branch-price-and-cut on the set-partitioning model. docs/bpc.md explains it."""

__all__: list[str] = []
