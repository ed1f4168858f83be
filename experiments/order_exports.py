"""Three warehouses' own exports, each from one command to a report, with the savings."""

import csv
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from harness import common

import jobprp_milp as jp
from jobprp_milp.plan import relative_gap


class Export(NamedTuple):
    """A file, how to solve it, and its order and location columns, to check pick lists against."""

    file: str
    flags: str
    order_and_location: tuple[int, int]
    has_header: bool = True


_SACI = "--layout {layouts}/saci.toml --capacity 40 --oversize-alone"
EXPORTS = {
    "saci, by day": Export("saci/df_lines.csv", f"{_SACI} --by DATE", (2, 6)),
    "saci, all at once": Export("saci/df_lines.csv", _SACI, (2, 6)),
    "cj": Export(
        "cj/lines.csv",
        "--matrix {folder}/matrix.csv --depot oWP_Start --end oWP_End --max-orders 4",
        (0, 3),
    ),
    "mreutze": Export(
        "mreutze/Order.csv",
        "--layout {layouts}/mreutze.toml --column order=1 --column location=2 --max-orders 6",
        (0, 1),
        has_header=False,
    ),
}


def solve(file: Path, export: Export, more: list[str], out: Path) -> dict:
    """Run the command as a user does, and return its plan."""
    places = {"layouts": common.HERE / "layouts", "folder": file.parent}
    flags = [word.format(**places) for word in export.flags.split()]
    outputs = ["--out", str(out / "plan.html"), "--out", str(out / "picks.csv"), "--json"]
    command = [sys.executable, "-m", "jobprp_milp", "solve", str(file), *flags, *more, *outputs]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def checked_lines(file: Path, export: Export, picks: Path) -> int:
    """The number of input lines, each of which must be in the pick lists exactly once."""
    order, location = export.order_and_location
    with file.open(encoding="utf-8-sig", newline="") as text:
        rows = [row for row in csv.reader(text, skipinitialspace=True) if row]
    wanted = Counter((row[order], row[location]) for row in rows[export.has_header :])
    with picks.open(encoding="utf-8-sig", newline="") as text:
        listed = Counter((row["order"], row["location"]) for row in csv.DictReader(text))
    if listed != wanted:
        sys.exit(f"{file}: the pick lists lack {wanted - listed} and add {listed - wanted}")
    return wanted.total()


def s_shape_saving(file: Path, export: Export, distance: float, out: Path) -> str:
    """The saving against FIFO with S-shape routing, in a warehouse that has that policy."""
    if "saci" not in export.flags:
        return "not defined"
    baseline = solve(file, export, ["--method", "fifo", "--routing", "s-shape"], out)
    return f"{relative_gap(baseline['distance'], distance):.1%}"


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--time-limit", default="10", help="seconds for each wave")
    parser.add_argument("--method", default=jp.Settings().method)
    arguments = parser.parse_args()
    more = ["--time-limit", arguments.time_limit, "--method", arguments.method]
    rows = []
    for name, export in EXPORTS.items():
        file = common.find(arguments.data, f"order-lines/{export.file}")
        with tempfile.TemporaryDirectory() as folder:
            plan = solve(file, export, more, Path(folder))
            lines = checked_lines(file, export, Path(folder) / "picks.csv")
            s_shape = s_shape_saving(file, export, plan["distance"], Path(folder))
        batches = [batch for wave in plan.get("waves", [plan]) for batch in wave["batches"]]
        rows.append(
            {
                "export": name,
                "orders": f"{sum(len(batch['orders']) for batch in batches):,}",
                "lines, each listed once": f"{lines:,}",
                "batches": len(batches),
                "distance": f"{plan['distance']:,.1f}",
                "proven gap": f"{plan['gap']:.1%}",
                "saving on FIFO": f"{plan['saving']:.1%}",
                "on FIFO with S-shape": s_shape,
                "seconds": f"{plan['seconds']:.0f}",
            }
        )
    flags = "\n".join(
        f"- {name}: `{export.flags.format(layouts='experiments/layouts', folder='cj')}`"
        for name, export in EXPORTS.items()
    )
    note = "The carts of saci and mreutze, and parts of their layouts, are our assumptions."
    common.write_report("order_exports", "Order exports", common.markdown_table(rows), flags, note)


if __name__ == "__main__":
    main()
