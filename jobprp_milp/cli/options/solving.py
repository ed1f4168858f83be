"""The options that say how to solve."""

from jobprp_milp.cli.options.groups import Flag, panel
from jobprp_milp.settings import DEFAULT_TIME_LIMIT, METHODS, SOLVERS, Settings

#: The fields of `Settings`.
SOLVING = panel(
    "Solving",
    method=Flag(str, "NAME", f"One of {', '.join(METHODS)}. Default: {Settings.method}."),
    time_limit=Flag(
        float, "S", f"Seconds. Default: {DEFAULT_TIME_LIMIT:g} for auto, search and walks."
    ),
    gap=Flag(float, "G", "Stop at this proven gap: 0.01 is 1%."),
    seed=Flag(int, "N", f"The random seed. Default: {Settings.seed}."),
    threads=Flag(int, "N", "Default: all cores."),
    iterations=Flag(int, "N", "For auto, search and walks: a repeatable limit on work."),
    memory_limit=Flag(
        float, "GB", f"For models, columns and trees. Default: {Settings.memory_limit:g}."
    ),
    solver=Flag(str, "NAME", f"For ilp and partition: {' (default) or '.join(SOLVERS)}."),
    strengthen=Flag(bool, None, "For ilp: the strengthened model."),
    population=Flag(int, "N", f"The GGA's population. Default: {Settings.population}."),
    parents=Flag(int, "N", f"The GGA's parents. Default: {Settings.parents}."),
    generations=Flag(int, "N", f"The GGA's generations. Default: {Settings.generations}."),
)
