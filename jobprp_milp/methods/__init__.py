"""A module per `--method`, each with two functions.

`prepare(instance, settings)` runs before the clock starts: it refuses what the method cannot do,
and imports and compiles. `solve(run)` offers plans and bounds to a `Run` until `run.should_stop()`.
"""

__all__: list[str] = []
