"""The GGA's time beside that of its authors' C++ program, with the same parameters."""

from pathlib import Path
from statistics import fmean

from harness import common

import jobprp_milp as jp

SEEDS = range(1, 11)


def measure(data: Path, row: common.Row) -> dict[str, str]:
    """The mean time of a whole run on one core."""
    instance = common.load(data, row, rear_gap=0)
    runs = [jp.solve(instance, method="gga", parents=240, seed=seed) for seed in SEEDS]
    seconds = fmean(run.seconds for run in runs)
    return {
        "instance": common.short_name(row["file"]),
        "orders": str(len(instance.orders)),
        "C++ (s)": row["seconds"],
        "ours (s)": f"{seconds:.3f}",
        "times as fast": f"{float(row['seconds']) / seconds:.0f}",
    }


def main() -> None:
    data = common.parser(__doc__).parse_args().data
    common.write_report(
        "gga_speed",
        "The GGA's speed",
        "A population of 340, 240 parents and 500 generations on one core; the mean of "
        f"{len(SEEDS)} seeds. The C++ program of Lorenci & Ravelo was built with -O3 and timed "
        "separately, on one core of the same kind of machine.",
        common.markdown_table([measure(data, row) for row in common.published("gga-cpp.csv")]),
    )


if __name__ == "__main__":
    main()
