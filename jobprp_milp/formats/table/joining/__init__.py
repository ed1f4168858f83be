"""Further tables, in which the lines look things up. No line is dropped or doubled."""

__all__: list[str] = []
