"""Shortest tours in any number of blocks, by a DP over the frontier between two aisles."""

__all__: list[str] = []
