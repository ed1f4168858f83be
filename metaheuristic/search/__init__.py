"""The search for any size: a greedy plan, then simulated annealing, in parts on large waves."""

from metaheuristic.search.driver import Search, warm_up

__all__ = ["Search", "warm_up"]
