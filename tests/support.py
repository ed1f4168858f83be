"""What the tests share: the public benchmarks, seeded random instances and brute force."""

import csv
import math
import os
import random
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from layouts import any_layout

from jobprp_milp.plan import route
from jobprp_milp.problem import Instance, Line, Order
from jobprp_milp.warehouse import BlockLayout

ROOT = Path(__file__).resolve().parent.parent
BENCHMARKS = Path(os.environ.get("JOBPRP_BENCHMARKS", ROOT.parent / "shared" / "benchmarks"))

needs_benchmarks = pytest.mark.skipif(
    not BENCHMARKS.is_dir(),
    reason="no public benchmark files: set JOBPRP_BENCHMARKS to their folder",
)


def benchmark_rows(name="published.csv"):
    """The rows of a table of published results; none where the benchmarks are absent."""
    if not BENCHMARKS.is_dir():
        return []
    with (BENCHMARKS / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def flag_options(flags):
    """A table's `--first 10 --rear-gap 0` as keywords for `read`."""
    words = flags.split()
    return {
        flag[2:].replace("-", "_"): float(value) if "." in value else int(value)
        for flag, value in zip(words[::2], words[1::2], strict=True)
    }


def random_instance(seed, orders=7, lines=3, layout=None):
    """A small instance. Seeds vary the layout, ties, fractional loads, limits and duplicates."""
    rng = random.Random(seed)
    if layout is None:
        aisles = rng.randint(1, 4)
        layout = BlockLayout.regular(
            aisles,
            rng.randint(2, 6),
            aisle_pitch=rng.choice([1, 2.4, 5]),
            front_gap=rng.choice([1, 1.5]),
            rear_gap=rng.choice([0, 1]),
            depot_aisle=rng.randrange(aisles),
            depot_at_rear=rng.random() < 0.3,
        )
    fractional = rng.random() < 0.4
    made = []
    for number in range(orders):
        picks = [Line(rng.randrange(layout.place_count)) for _ in range(rng.randint(1, lines))]
        load = round(rng.uniform(0, 4), 3) if fractional else rng.randint(1, 4)
        if made and rng.random() < 0.2:
            twin = rng.choice(made)
            picks, load = twin.lines, twin.load
        made.append(Order(str(number), tuple(picks), load))
    capacity, max_orders = rng.choice([(6, None), (9, None), (7.5, 3), (None, 2), (None, 3)])
    return Instance(made, layout, capacity, max_orders)


def with_shift(instance, seed, deadlines=True):
    """The instance with further limits, times, pickers and due times, each drawn at random."""
    rng, orders = random.Random(f"shift {seed}"), instance.orders
    limits = {name: rng.choice([5, 7.5, 10]) for name in ("volume", "totes") if rng.random() < 0.6}
    amounts = [0, 1, 1.25, 2, 3, 4.5, 5]
    orders = [replace(o, loads={name: rng.choice(amounts) for name in limits}) for o in orders]
    options = {"limits": limits}
    if limits and rng.random() < 0.2:
        options |= {"capacity": None, "max_orders": None}
    if limits and rng.random() < 0.2:
        orders[1] = replace(orders[1], loads=dict.fromkeys(limits, 11))
        options["oversize_alone"] = True
    if deadlines or rng.random() < 0.8:
        options |= {
            "speed": rng.choice([1, 0.8, 1 / 3, 1.37]),
            "pick_time": rng.choice([0, 2, 7.5]),
            "setup_time": rng.choice([0, 3, 10.2, 60]),
            "pickers": rng.choice([None, 1, 2, 2, 3, 4]),
            "objective": rng.choice(["distance", "time"]),
        }
    instance = replace(instance, orders=orders, **options)
    if not deadlines:
        return instance
    alone = [batch.time for batch in route(instance, [[o] for o in range(len(orders))]).batches]
    span, step = sum(alone) / (instance.pickers or 1) * rng.uniform(0.4, 1), rng.choice([1, 10])
    dues = [step * math.ceil((time + rng.uniform(0, span)) / step) for time in alone]
    dues[-1] = rng.choice([dues[-1]] * 6 + [None] * 3 + [alone[-1] / 2])
    orders = [replace(order, due=due) for order, due in zip(orders, dues, strict=True)]
    return replace(instance, orders=orders)


def exact_tour(distances):
    """The shortest tour from row 0 through all others to column 0, by dynamic programming."""
    count = len(distances) - 1
    if count == 0:
        return 0
    stops = np.arange(count)
    best = np.full((1 << count, count), 2**60, np.int64)
    best[1 << stops, stops] = distances[0, 1:]
    for visited in range(1, 1 << count):
        rest = stops[visited >> stops & 1 == 0]
        best[visited | 1 << rest, rest] = (best[visited, :, None] + distances[1:, rest + 1]).min(0)
    return int((best[-1] + distances[1:, 0]).min())


def allowed_batches(instance, exact_tours=False):
    """The distance and the seconds of every batch that fits the cart, by its order indices."""
    layout, orders, found = instance.layout, instance.orders, {}

    def fits(batch):
        held = [orders[order] for order in batch]
        return (
            len(held) <= (instance.max_orders or math.inf)
            and sum(order.load for order in held) <= (instance.capacity or math.inf) + 1e-9
            and all(
                sum(order.loads[name] for order in held) <= limit + 1e-9
                for name, limit in instance.limits.items()
            )
        )

    @cache
    def tour(places):
        if exact_tours:
            return exact_tour(layout.distances(places))
        return layout.tours([places], instance.routing, 60)[0].length

    pending = [(order,) for order in range(len(orders))]
    for batch in pending:
        lines = [line.place for order in batch for line in orders[order].lines]
        distance = tour(tuple(sorted(set(lines)))) / layout.scale
        standing = instance.setup_time + instance.pick_time * len(lines)
        found[batch] = distance, distance / (instance.speed or 1) + standing
        grown = ((*batch, order) for order in range(batch[-1] + 1, len(orders)))
        pending += filter(fits, grown)
    return found


def brute_force(instance, exact_tours=False):
    """The objective's optimum over all partitions, whatever the deadlines.

    Tours are the layout's, or else `exact_tour`.
    """
    timed, led_by = instance.objective == "time", {}
    for batch, figures in allowed_batches(instance, exact_tours).items():
        led_by.setdefault(batch[0], []).append((frozenset(batch), figures[timed]))

    @cache
    def best(left):
        if not left:
            return 0
        return min(cost + best(left - batch) for batch, cost in led_by[min(left)] if batch <= left)

    return round(best(frozenset(range(len(instance.orders)))), 9)


def brute_force_shift(instance):
    """The least (late orders, objective, last end) over all batches, pickers and sequences."""
    timed, batches = instance.objective == "time", allowed_batches(instance)
    dues = [math.inf if order.due is None else order.due for order in instance.orders]

    @cache
    def best(left, pickers, now):
        """The picker at hand has worked until `now`, and either goes on or leaves it to others."""
        if not left:
            return 0, 0, now
        options = []
        if pickers > 1 and now:
            late, cost, end = best(left, pickers - 1, 0)
            options.append((late, cost, max(end, now)))
        for batch, figures in batches.items():
            if left.issuperset(batch):
                back = round(now + figures[1], 9)
                late, cost, end = best(left.difference(batch), pickers, back)
                late += sum(back > dues[order] + 1e-7 for order in batch)
                options.append((late, cost + figures[timed], end))
        return min(options, key=lambda option: (option[0], round(option[1], 6), option[2]))

    return best(frozenset(range(len(dues))), instance.crew, 0)


def random_wave(seed):
    """15 to 40 small orders in any layout: uneven loads, both limits, and oversize orders."""
    rng = random.Random(seed)
    layout, routing = any_layout(seed, most_cells=9)
    loads = rng.choice([[1], [1, 1, 2, 3], [0, 0.4, 1.25, 2.5], [1, 1, 1, 2, 2, 30]])
    orders = [
        Order(
            str(number),
            tuple(Line(rng.randrange(layout.place_count)) for _ in range(rng.randint(1, 3))),
            rng.choice(loads),
        )
        for number in range(rng.randint(15, 40))
    ]
    most = 8 if len(orders) < 20 else 4 if len(orders) < 30 else 3
    capacity, max_orders = rng.choice([(None, most), (most + 2, most), (most - 0.5, most + 1)])
    instance = Instance(orders, layout, capacity, max_orders, routing, oversize_alone=True)
    return with_shift(instance, seed, deadlines=False) if seed % 7 == 0 else instance
