"""A model's matrix to HiGHS or Gurobi, in a child process: start, limit, bound, progress."""

__all__: list[str] = []
