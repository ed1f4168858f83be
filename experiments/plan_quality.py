"""How close a short run comes to the best published plans of the thesis's 64 instances."""

from statistics import fmean

from harness import common
from harness.common import Row
from harness.trials import excess, proven, reaches, run_rows

TRIALS = (("auto", 10), ("auto", 1), ("search", 1), ("gga", 10), ("dp", 10), ("fifo", 10))


def summary(runs: list[Row]) -> Row:
    """One method under one time limit."""
    gaps = [1 - float(run["lower_bound"]) / float(run["distance"]) for run in runs]
    return {
        "method": runs[0]["method"],
        "time limit (s)": runs[0]["time_limit"],
        "mean time (s)": f"{fmean(float(run['seconds']) for run in runs):.2f}",
        "mean excess": f"{fmean(map(excess, runs)):.3%}",
        "worst excess": f"{max(map(excess, runs)):.2%}",
        "as good as published": str(sum(map(reaches, runs))),
        "proven": str(proven(runs)),
        "mean proven gap": f"{fmean(gaps):.2%}",
    }


def main() -> None:
    data = common.parser(__doc__).parse_args().data
    rows = common.published(folder="thesis/", routing="optimal")
    trials = [run_rows("quality", data, rows, *trial) for trial in TRIALS]
    common.write_csv("plan_quality", [run for runs in trials for run in runs])
    common.write_report(
        "plan_quality",
        "Plans from short runs",
        f"The thesis's {len(rows)} instances with aisles of 47, seed 0 and all cores. The excess "
        "is over the best plan of Wahlen & Gschwind 2023, and is negative where ours is shorter.",
        common.markdown_table([summary(runs) for runs in trials]),
    )


if __name__ == "__main__":
    main()
