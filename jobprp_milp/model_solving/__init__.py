"""Joins a Pyomo model, a solver and a run: starts go in, plans and bounds come out."""

from jobprp_milp.model_solving.user_model import solve_model

__all__ = ["solve_model"]
