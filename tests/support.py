"""What the tests share: the public benchmarks, seeded random instances and brute force."""

import csv
import math
import os
import random
from functools import cache
from pathlib import Path

import numpy as np
import pytest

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


def brute_force(instance, exact_tours=False):
    """The optimal distance over all partitions. Tours are the layout's, or else `exact_tour`."""
    layout, orders = instance.layout, instance.orders

    @cache
    def tour(places):
        if exact_tours:
            return exact_tour(layout.distances(places))
        return layout.tours([places], instance.routing, 60)[0].length

    def batches(members, load, candidates):
        yield members
        if len(members) == instance.max_orders:
            return
        for position, order in enumerate(candidates):
            if load + orders[order].load <= (instance.capacity or math.inf) + 1e-9:
                rest = candidates[position + 1 :]
                yield from batches((*members, order), load + orders[order].load, rest)

    @cache
    def best(left):
        if not left:
            return 0
        return min(
            tour(tuple(sorted({place for order in batch for place in orders[order].places})))
            + best(tuple(order for order in left if order not in batch))
            for batch in batches(left[:1], orders[left[0]].load, left[1:])
        )

    return best(tuple(range(len(orders)))) / layout.scale
