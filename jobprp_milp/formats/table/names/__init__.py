"""Which row is the header, and which column plays which role."""

__all__: list[str] = []
