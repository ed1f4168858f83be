"""Tours in one block: the shortest, and those of the routing policies."""

__all__: list[str] = []
