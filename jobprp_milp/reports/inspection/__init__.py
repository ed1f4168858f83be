"""What `jobprp inspect` shows: how a file was read, in tables and on the floor plan."""

__all__: list[str] = []
