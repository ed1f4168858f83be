"""The headline figures of one or several results, and how numbers are shown."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from jobprp_milp.errors import InputError
from jobprp_milp.plan import Result, relative_gap


class Summary(NamedTuple):
    """Figures that add up over waves."""

    orders: int
    lines: int
    batches: int
    distance: float
    lower_bound: float
    baseline: float  # the walk of a warehouse without batching software
    baseline_name: str

    @property
    def gap(self) -> float:
        """(distance - bound) / distance."""
        return relative_gap(self.distance, self.lower_bound)

    @property
    def saving(self) -> float:
        """The share of the baseline's walk that is saved; below 0 where the plan is longer."""
        return relative_gap(self.baseline, self.distance)


def summarise(result: Result) -> Summary:
    """A result's figures, against FIFO with S-shape routing where the layout has that policy."""
    orders = result.instance.orders
    counts = len(orders), sum(len(order.lines) for order in orders), len(result.plan.batches)
    return Summary(*counts, result.distance, result.lower_bound, *_baseline(result))


def total(summaries: Sequence[Summary]) -> Summary:
    """The figures of several waves together."""
    *figures, names = zip(*summaries, strict=True)
    orders, lines, batches, distance, bound, baseline = (round(sum(each), 9) for each in figures)
    name = names[0] if len(set(names)) == 1 else "FIFO"
    return Summary(orders, lines, batches, distance, bound, baseline, name)


def number(value: float) -> str:
    """A number with thousands separators and at most three decimals."""
    return f"{value:,.3f}".rstrip("0").rstrip(".")


def gap_text(gap: float) -> str:
    """A gap in percent. Only a proof shows as 0."""
    return f"{max(gap, 0.0001):.2%}" if gap > 0 else "0%"


def counted(count: int, one: str, many: str = "") -> str:
    """`1 order`, `2 orders`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def label(text: str, most: int) -> str:
    """A user's text for a drawing: short, and without the control characters that break SVG."""
    text = "".join(character if character.isprintable() else " " for character in text)
    return text if len(text) <= most else text[: most - 1] + "…"


def _baseline(result: Result) -> tuple[float, str]:
    from jobprp_milp.engine.encoding import to_arrays
    from jobprp_milp.scaling import from_units
    from metaheuristic.fifo import fifo
    from metaheuristic.kernel.problem import assignment_cost

    instance = result.instance
    try:
        instance.layout.check_routing("s-shape")
    except InputError:
        return result.fifo_distance, f"FIFO with {instance.routing} routing"
    problem = to_arrays(replace(instance, routing="s-shape")).problem
    cost = assignment_cost(problem, fifo(problem))
    return from_units(cost, instance.layout.scale), "FIFO with S-shape routing"
