from collections import Counter
from dataclasses import replace

import pytest

import jobprp_milp as jp
from jobprp_milp.formats import read
from jobprp_milp.formats.examples import example_paths


def aisle_shares(instance):
    cells = len(instance.layout.cells)
    picks = Counter(line.place // cells for order in instance.orders for line in order.lines)
    return [picks[aisle] / picks.total() for aisle in range(len(instance.layout.aisles))]


def test_orders_have_5_to_25_lines_of_load_one():
    orders = jp.generate(1000).orders
    assert {len(order.lines) for order in orders} == set(range(5, 26))
    assert all(order.load == len(order.lines) for order in orders)


def test_storage_policies():
    abc = [0.52, *[0.12] * 3, *[0.02] * 6]
    assert aisle_shares(jp.generate(3000, storage="abc")) == pytest.approx(abc, abs=0.007)
    assert aisle_shares(jp.generate(3000, storage="random")) == pytest.approx([0.1] * 10, abs=0.007)


def test_class_a_is_nearest_to_the_depot_in_any_layout():
    layout = jp.BlockLayout.regular(5, 4, blocks=3, depot_aisle=4)
    instance = jp.generate(2000, layout=layout)
    assert instance.places == list(range(60))
    assert aisle_shares(instance) == pytest.approx([0.04, 0.04, 0.04, 0.24, 0.64], abs=0.01)


def test_the_packaged_examples_are_what_their_seeds_give():
    made = [jp.generate(10, 30, storage, seed) for storage in ("abc", "random") for seed in (1, 2)]
    assert [read(path) for path in example_paths()] == made
    assert replace(made[0], name="") != replace(made[1], name="")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"orders": 0}, "--orders"),
        ({"orders": 10**9}, "over the limit"),
        ({"storage": "tidy"}, "--storage"),
        ({"capacity": 10}, "--max-lines"),
        ({"min_lines": 30}, "--min-lines"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(jp.JobprpError, match=message):
        jp.generate(**options)
