"""The GGA's time, and the one comparison with its authors' C++ program on one machine."""

from pathlib import Path
from statistics import fmean

from harness import common

import jobprp_milp as jp

SEEDS = range(1, 11)
SMALL, LARGE = (
    f"thesis/{name}-0.ord"
    for name in ("abc1/reduced_warehouse_29s-40-30", "ran1/reduced_warehouse_72s-100-75")
)
ROWS = [{"file": SMALL, "flags": "--first 10 --capacity 30"}, {"file": SMALL}, {"file": LARGE}]
#: A ratio holds only between times from one machine, so none is made with the times of this run.
COMPARISON = (
    "Both programs were once timed in one run on one idle machine, with the same parameters. On "
    "abc1/29s-40-30, the C++ program of Lorenci & Ravelo, built with -O3, took 34.4 s and ours "
    "0.060 s: about 570 times as fast. This script does not repeat that, and the table's times are "
    "from another run."
)


def measure(data: Path, row: common.Row) -> dict[str, str]:
    """The mean time of a whole run on one core."""
    instance = common.load(data, row, rear_gap=0)
    runs = [jp.solve(instance, method="gga", parents=240, seed=seed) for seed in SEEDS]
    seconds = fmean(run.seconds for run in runs)
    return {
        "instance": common.short_name(row["file"]),
        "orders": str(len(instance.orders)),
        "seconds": f"{seconds:.3f}",
    }


def main() -> None:
    data = common.parser(__doc__).parse_args().data
    common.write_report(
        "gga_speed",
        "The GGA's speed",
        "A population of 340, 240 parents and 500 generations on one core; the mean of "
        f"{len(SEEDS)} seeds.",
        common.markdown_table([measure(data, row) for row in ROWS]),
        COMPARISON,
    )


if __name__ == "__main__":
    main()
