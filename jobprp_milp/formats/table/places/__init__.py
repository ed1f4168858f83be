"""Where each line is picked: from addresses, codes, coordinates or a matrix's names."""

__all__: list[str] = []
