"""Results for the tests of pick lists, plots and the report."""

import datetime
import random
from dataclasses import replace
from functools import cache

import numpy as np

import jobprp_milp as jp
from jobprp_milp.source import Skipped, Source

#: Text that some program would run, set as a formula, or turn into something else.
HOSTILE = [
    "=1+1",
    "+SUM(A1)",
    "-2+3",
    "@cmd",
    " =A1",
    "a;=1+1",
    "-12",
    "007",
    "#N/A",
    "<script>window.ran=1</script>",
    '"><img src=x onerror="window.ran=1">',
    "{{ 7*7 }}",
    r"$\frac{$",
    'Größe, "XL"\nzweite Zeile',
    "bell\x07",
]


def named_instance(seed=0, orders=12, capacity=10):
    """Orders as an export has them: own location names, articles, quantities and repeats."""
    rng, layout = random.Random(seed), jp.BlockLayout.regular(5, 8)

    def line():
        aisle, cell = rng.randint(1, 5), rng.randint(1, 8)
        name = f"{aisle:02}-{cell:02}-{rng.choice('LR')}"
        return jp.Line(layout.locate(aisle, cell), name, f"SKU-{aisle}{cell}", rng.choice([1, 2.5]))

    made = []
    for number in range(orders):
        lines = [line() for _ in range(rng.randint(1, 4))]
        lines += lines[:1] * (number % 3 == 0)
        made.append(jp.Order(f"{number:03}", tuple(lines), len(lines)))
    return jp.Instance(made, layout, capacity, name="north")


def shift_instance(first_due=400):
    """Two pickers, two limits and three deadlines, from an export with two skipped lines."""
    instance = named_instance()
    dues = [600, 900, None] * 4
    dues[7] = first_due
    orders = [
        replace(order, loads={"volume": 1.5}, due=due)
        for order, due in zip(instance.orders, dues, strict=True)
    ]
    shelves = {o.id: tuple(f"shelf {o.id}/{at}" for at in range(len(o.lines))) for o in orders}
    skipped = Skipped(7, "002", "no location"), Skipped(9, "=gone", "<b>DOCK</b> is no code")
    return replace(
        instance,
        orders=orders,
        source=Source(
            skipped, ("002", "=gone"), ("The first location is used.",), {"Stop": shelves}
        ),
        limits={"volume": 5},
        speed=0.8,
        pick_time=10,
        setup_time=30,
        pickers=2,
        objective="time",
        shift_start=datetime.time(23, 55),
    )


@cache
def late_result():
    """Order 007 is late even alone."""
    return jp.solve(shift_instance(first_due=20), time_limit=0.5, threads=1)


def hostile_result():
    """Every text of `HOSTILE` as an order, a location, an article and an aisle."""
    count = len(HOSTILE)
    layout = jp.BlockLayout(tuple(range(count)), (1, 2), (0, 3), aisle_names=tuple(HOSTILE))
    orders = [
        jp.Order(text, (jp.Line(2 * aisle, text, text),), 1) for aisle, text in enumerate(HOSTILE)
    ]
    return jp.solve(jp.Instance(orders, layout, 5, name=HOSTILE[9]), method="fifo")


def matrix_result():
    """Tours from one location to another, in a warehouse without coordinates."""
    rng = np.random.default_rng(0)
    points = rng.integers(0, 40, (20, 2))
    names = [f"L{number}" for number in range(20)]
    layout = jp.MatrixLayout(names, np.abs(points[:, None] - points).sum(axis=2), "L0", "L1")
    orders = [
        jp.Order(str(number), tuple(map(jp.Line, rng.integers(2, 20, 2).tolist())), 1)
        for number in range(9)
    ]
    return jp.solve(jp.Instance(orders, layout, max_orders=3), method="dp")
