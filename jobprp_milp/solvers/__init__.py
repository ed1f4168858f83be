"""A Pyomo model through HiGHS or Gurobi: starts go in, plans and bounds come out."""

__all__: list[str] = []
