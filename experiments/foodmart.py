"""The default method on Foodmart's two blocks: the published optima, and two large waves."""

from harness import common
from harness.trials import proven, reaches, run_rows

import jobprp_milp as jp

LARGE = ("foodmart/instances_ord500_fsd10_MAL.txt", "foodmart/instances_ord2000_fsd10_MAL.txt")


def large(instance: jp.Instance, limit: float) -> dict[str, object]:
    """A wave without a published value."""
    result = jp.solve(instance, time_limit=limit)
    return {
        "orders": len(instance.orders),
        "distance": result.distance,
        "bound": result.lower_bound,
        "proven gap": f"{result.gap:.1%}",
        "saving against FIFO": f"{result.saving:.1%}",
        "seconds": f"{result.seconds:.1f}",
    }


def main() -> None:
    parser = common.parser(__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()
    rows = common.published(folder="foodmart/")
    runs = run_rows("foodmart", given.data, rows, "auto", given.time_limit)
    waves = [large(jp.read(common.find(given.data, file)), given.time_limit) for file in LARGE]
    common.write_csv("foodmart", runs)
    common.write_report(
        "foodmart",
        "Foodmart",
        f"`--method auto` with {given.time_limit:g} s on all cores reaches "
        f"{sum(map(reaches, runs))} of the {len(runs)} optima of Wahlen 2026, and proves "
        f"{proven(runs)}. The slowest run takes {max(float(r['seconds']) for r in runs):.1f} s.",
        common.markdown_table(waves),
    )


if __name__ == "__main__":
    main()
