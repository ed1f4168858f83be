"""Tables of order lines, as a warehouse exports them: a row per line, in any column order."""

__all__: list[str] = []
