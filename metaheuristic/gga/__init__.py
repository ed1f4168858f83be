"""The grouping genetic algorithm with controlled gene transmission (thesis, chapter 6)."""

from metaheuristic.gga.evolution import GGA, bytes_needed, warm_up

__all__ = ["GGA", "bytes_needed", "warm_up"]
