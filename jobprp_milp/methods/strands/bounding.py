"""The bound for waves of any size, as part of a run."""

from jobprp_milp.bounds.wave import wave_bound
from jobprp_milp.engine.cores import Turn
from jobprp_milp.engine.run import Run

#: The seconds that it may take in a run without a time limit.
_WITHOUT_LIMIT = 5.0


def bound_wave(run: Run, share: float, turn: Turn) -> None:
    """Raise the run's bound within a share of its time."""

    def should_stop() -> bool:
        turn.offer()
        return run.should_stop()

    seconds = _WITHOUT_LIMIT if run.remaining == float("inf") else share * run.remaining
    run.raise_bound(wave_bound(run.relaxed, seconds, should_stop, run.raise_bound))
