"""The GGA within a run: a method of its own, and the source of the models' warm starts."""

import numpy as np

from jobprp_milp.engine.encoding import to_arrays
from jobprp_milp.engine.run import Run
from jobprp_milp.errors import TooLargeError
from jobprp_milp.problem import Instance
from jobprp_milp.settings import Settings
from metaheuristic.gga import GGA, bytes_needed, warm_up

#: Selecting and ranking take time in the square of the population, and cannot be interrupted.
MAX_POPULATION = 10_000


def prepare(instance: Instance, settings: Settings) -> None:
    """Refuse a population that is too large, and compile."""
    if settings.population > MAX_POPULATION:
        raise TooLargeError(
            f"--population is {settings.population:,}. Give at most {MAX_POPULATION:,}."
        )
    gigabytes = bytes_needed(len(instance.orders), settings.population, settings.parents) / 2**30
    if gigabytes > settings.memory_limit:
        raise TooLargeError(
            f"a population of {settings.population:,} plans for {len(instance.orders):,} orders "
            f"needs {gigabytes:.1f} GB, over the limit of {settings.memory_limit:g} GB. "
            "Use --method search, or a smaller --population."
        )
    warm_up(to_arrays(instance.truncate(1)).problem)


def evolve(run: Run) -> None:
    """Evolve, and keep the best value of each generation in `details["generations"]`.

    Entry 0 is the first population's. The GGA takes no start: `run` keeps the better of the two.
    """
    settings = run.settings
    rng = np.random.default_rng(settings.seed)
    gga = GGA(run.problem, rng, settings.population, settings.parents, settings.generations)
    while not (gga.finished or run.should_stop()):
        gga.advance()
        if gga.best_cost is not None and gga.best_cost < run.best_cost:
            run.offer(gga.best)
    if gga.best_cost is None:
        run.offer(gga.best)
    run.details["generations"] = [run.instance.costs.value(cost) for cost in gga.best_values]
