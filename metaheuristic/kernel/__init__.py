"""What all compiled code stands on: the Numba toolkit, the batch cost, a memo and randomness."""

__all__: list[str] = []
