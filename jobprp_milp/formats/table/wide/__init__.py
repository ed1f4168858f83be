"""Tables with one order to a row."""

__all__: list[str] = []
