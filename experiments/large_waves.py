"""Time to a first plan, proven gap and memory of the default method on generated waves."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from harness import common

import jobprp_milp as jp

SMALL_ORDERS = {"capacity": None, "max_orders": 30, "min_lines": 1, "max_lines": 2}
WAVES: tuple[tuple[str, int, dict[str, Any]], ...] = (
    ("5 to 25 lines, capacity 45", 500, {"capacity": 45}),
    ("5 to 25 lines, capacity 45", 5_000, {"capacity": 45}),
    ("5 to 25 lines, capacity 45", 50_000, {"capacity": 45}),
    ("1 or 2 lines, 30 to a cart", 2_000, SMALL_ORDERS),
)
# A process of its own, so that the peak of memory is one run's.
_MEASURE = """
import json, resource, sys, time
began, first = time.perf_counter(), []
import jobprp_milp as jp
def note(now):
    if now.distance and not first:
        first.append(time.perf_counter() - began)
result = jp.solve(jp.read(sys.argv[1]), time_limit=float(sys.argv[2]), progress=note)
near = next(p.seconds for p in result.trace if p.distance and p.distance <= 1.05 * result.distance)
unit = 1 if sys.platform == "darwin" else 1024
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
print(json.dumps([first[0], near, result.seconds, result.gap, result.saving, peak]))
"""


def measure(path: Path, limit: float) -> dict[str, str]:
    """The figures of one run."""
    command = [sys.executable, "-c", _MEASURE, str(path), str(limit)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout
    first, near, seconds, gap, saving, peak = json.loads(output)
    return {
        "first plan (s)": f"{first:.1f}",
        "within 5% of the last (s)": f"{near:.1f}",
        "run (s)": f"{seconds:.1f}",
        "proven gap": f"{gap:.1%}",
        "saving against FIFO": f"{saving:.1%}",
        "peak memory (MB)": f"{peak / 1e6:.0f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", help="unused: the waves are generated")
    parser.add_argument("--time-limit", type=float, default=60)
    limit, rows = parser.parse_args().time_limit, []
    jp.solve(jp.generate(10), time_limit=0)  # Compiles.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "wave.json"
        for kind, orders, options in WAVES:
            jp.write_instance(jp.generate(orders, storage="abc", seed=1, **options), path)
            rows.append({"orders": f"{orders:,}", "kind": kind} | measure(path, limit))
    common.write_report(
        "large_waves",
        "Large waves",
        f"`--method auto` with {limit:g} s on all cores, on generated waves with ABC storage and "
        "seed 1. The time to the first plan includes imports and reading; the other times do not.",
        common.markdown_table(rows),
    )


if __name__ == "__main__":
    main()
