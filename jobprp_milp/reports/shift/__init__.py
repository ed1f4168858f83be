"""A shift as people read it: times on a clock, and the pickers' timeline."""

__all__: list[str] = []
