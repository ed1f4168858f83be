"""A run: the instance as arrays, the clock and the cores, the best plan and its bound."""

__all__: list[str] = []
