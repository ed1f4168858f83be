"""Making layouts, finding places in them, and what they refuse."""

import json
import math
from dataclasses import replace

import pytest
from support import ROOT

import jobprp_milp as jp
from jobprp_milp.warehouse import BlockLayout, Depot, MatrixLayout, layout_from_dict

PLAIN = "aisles = [0, 5]\ncells = [1, 2]\ncross_aisles = [0, 3]\n"
ONE_WAY = [[0, 1, None], [None, 0, 2.5], [4, None, 0]]


def example(name):
    return jp.read_layout(ROOT / "instances" / f"{name}.toml")


def from_toml(tmp_path, text, encoding="utf-8"):
    (tmp_path / "hall.toml").write_text(text, encoding=encoding)
    return jp.read_layout(tmp_path / "hall.toml")


def test_the_example_files():
    two, uneven, four = map(example, ["two-blocks", "uneven-aisles", "four-blocks"])
    assert two.coordinates(two.locate(10, 45)) == (45, 47.5)
    assert two.locate("02", "24") == two.locate(2.0, 1, block=2)
    assert two.tours([[two.locate(5, 1)]], "optimal")[0].length / two.scale == 2 * (2 + 2.5 + 1.5)
    assert uneven.coordinates(uneven.locate("a", 3)) == uneven.coordinates(uneven.locate("A", 4))
    assert uneven.coordinates(uneven.locate("A", 3)) == (31, 5)
    assert uneven.depot_coordinates == (20, 32.5)
    assert four.coordinates(four.locate(7, 12, block=3)) == (24, 43)
    assert four.distances([0])[0, 1] / four.scale == round(math.hypot(10, 6), 2) + 2


@pytest.mark.parametrize("name", ["two-blocks", "uneven-aisles", "four-blocks"])
def test_generated_orders_are_solved_in_the_example_layouts(name):
    instance = jp.generate(12, capacity=30, layout=example(name))
    assert jp.check(instance, jp.solve(instance, method="dp").plan) == []


def test_layouts_survive_json():
    for layout in (
        example("four-blocks"),
        example("uneven-aisles"),
        MatrixLayout("abc", ONE_WAY, "a", "b"),
    ):
        assert layout_from_dict(json.loads(json.dumps(layout.to_dict(), allow_nan=False))) == layout


@pytest.mark.parametrize(
    "data",
    [[], {}, {"kind": "blocks"}, {"kind": "matrix", "names": 3}, {"kind": "blocks", "depot": 1}],
)
def test_broken_json_layouts(data):
    with pytest.raises(jp.InputError, match="the layout has"):
        layout_from_dict(data)


def test_aisles_listed_from_the_right_keep_their_numbers(tmp_path):
    text = PLAIN.replace("[0, 5]", "{ first = 10, pitch = -5, count = 3 }")
    layout = from_toml(tmp_path, text.replace("\n", "\r\n"), "utf-16")
    assert layout.coordinates(layout.locate("01", 1)) == (10, 1)
    assert layout.depot_coordinates == (10, 0)


def test_links_by_aisle(tmp_path):
    layout = from_toml(tmp_path, PLAIN + "[depot]\nlinks = { 1 = 4, 2 = 3 }")
    assert layout.tours([[0, 2]], "optimal")[0].length == 4 + 2 + 5 + 2 + 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("aisles = [0, 5", "not TOML"),
        ("aisles = [0, 5]", "cells is missing"),
        (PLAIN + "format = 2", "line 4: format 2 is unknown"),
        (PLAIN.replace("cross_aisles", "crossaisles"), "line 3: .* nearest is cross_aisles"),
        (PLAIN.replace("[0, 5]", "10"), "line 1: aisles is '10'. Give coordinates"),
        (PLAIN.replace("[0, 5]", "[]"), "no aisles"),
        (PLAIN.replace("[0, 5]", "[0, 5, 5]"), "line 1: aisles has 5 after 5"),
        (PLAIN.replace("[1, 2]", '[1, "2"]'), "line 2: cells has '2'"),
        (PLAIN.replace("[1, 2]", "[1, nan]"), "line 2: cells has 'nan'"),
        (PLAIN.replace("[1, 2]", "[1, 4]"), "line 2: the cells run from 1 to 4"),
        (PLAIN.replace("[0, 3]", "[0]"), "a cross-aisle at each end"),
        (PLAIN.replace("[1, 2]", "{ first = 1, count = 2 }"), "line 2: in cells, pitch is missing"),
        (PLAIN.replace("[1, 2]", "{ first = 1, pitch = 1, count = 1e12 }"), "more than 10,000"),
        (PLAIN + 'aisle_names = ["A", "a"]', "line 4: aisle_names has 2 names, 1 of them"),
        (PLAIN + "cells_per_depth = 0", "line 4: cells_per_depth is 0"),
        (PLAIN + "depot = 0", "line 4: depot is not a table"),
        (PLAIN + "[depot]\ncount_from = 0", "line 5: count_from stands below"),
        (PLAIN + "[depot]\ncross_aisle = 0", "line 5: cross_aisle is 0. .* 1 to 2"),
        (PLAIN + "[depot]\noffset = -1", "negative offset"),
        (PLAIN + "[depot]\nlinks = { 3 = 1 }", "line 5: in links, aisle 3 is outside"),
        (PLAIN + "[depot]\nlinks = { 1 = 1, 2 = 1 }", "shorter than the cross-aisle"),
    ],
)
def test_faults_in_a_layout_file(tmp_path, text, message):
    with pytest.raises(jp.JobprpError, match=f"hall.toml.*{message}"):
        from_toml(tmp_path, text)


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ((0, 1), "aisle 0 .* aisles 1 to 10.*count_from = 0"),
        ((1, 46), "position 46 .* positions 1 to 45"),
        ((1, 23, 2), "position 23 is outside block 2, which has positions 1 to 22"),
        ((1, 1, 3), "block 3 .* blocks 1 to 2"),
        (("B", 1), "aisle 'B' is not a number.*aisle_names"),
        ((1, 1.5), "position 1.5 is not a whole number"),
    ],
)
def test_faults_in_an_address(address, message):
    with pytest.raises(jp.InputError, match=message):
        example("two-blocks").locate(*address)


def test_named_aisles_and_counting_from_zero():
    layout = replace(BlockLayout.regular(2, 3), aisle_names=("North", "South"), count_from=0)
    assert layout.locate(" south", 0) == 3
    with pytest.raises(jp.InputError, match="nearest name is 'South'"):
        layout.locate("Soth", 0)


def test_coordinates_go_to_the_nearest_aisle():
    layout = BlockLayout.regular(3, 4)
    assert [layout.locate_xy(x, 2) for x in (-1.25, 3.75, 6.25)] == [1, 5, 5]
    for x, y, message in [
        (2.5, 1, "midway"),
        (13, 1, "x = 13 is outside"),
        (0, 9, "y = 9 is outside"),
    ]:
        with pytest.raises(jp.InputError, match=message):
            layout.locate_xy(x, y)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: BlockLayout.regular(0), "--aisles is 0"),
        (lambda: BlockLayout.regular(cells=10**9), "--cells .* over the limit"),
        (lambda: BlockLayout.regular(aisle_pitch=0), "--aisle-pitch is 0"),
        (lambda: BlockLayout.regular(rear_gap=math.nan), "--rear-gap is nan"),
        (lambda: BlockLayout((0,), (1,), (0, 2), Depot(0, 2)), "cross-aisle 2"),
        (lambda: MatrixLayout("ab", [[0, 1, 2], [1, 0, 2]], "a"), "not square"),
        (lambda: MatrixLayout("ab", [[0, 1], [1]], "a"), "not a square"),
        (lambda: MatrixLayout("ab", [[0, -1], [1, 0]], "a"), "from 'a' to 'b' is negative"),
        (lambda: MatrixLayout("ab", [[0, 1], [math.nan, 0]], "a"), "from 'b' to 'a' is missing"),
        (lambda: MatrixLayout("aa", [[0, 1], [1, 0]], "a"), "a is named twice"),
        (lambda: MatrixLayout(range(5001), [], "0"), "over the limit of 5,000"),
        (lambda: MatrixLayout(["Dock", "x"], [[0, 1], [1, 0]], "dok"), "nearest name is 'Dock'"),
        (lambda: MatrixLayout("ab", [[0, 1], [None, 0]], "a").locate("b"), "'b' is unreachable"),
        (lambda: MatrixLayout("ab", [[0, 1], [None, 0]], "b", "a"), "--end 'a' cannot be reached"),
        (lambda: MatrixLayout("abc", ONE_WAY, "a").check_routing("return"), "return needs aisles"),
    ],
)
def test_layouts_that_are_refused(make, message):
    with pytest.raises(jp.JobprpError, match=message):
        make()


def test_a_matrix_takes_shortest_paths_and_says_so():
    with pytest.warns(jp.InputWarning, match="from a to c: 9 becomes 3"):
        layout = MatrixLayout("abc", [[0, 1, 9], [1, 0, 2], [3, 2, 0]], "a")
    assert layout.distances([2]).tolist() == [[0, 3], [3, 0]]
    assert layout.reversible


def test_one_way_tours_and_a_separate_end():
    layout = MatrixLayout("abc", ONE_WAY, "b", "a")
    assert layout.tours([[0, 2]], "optimal") == [((2, 0), 13, True)]
    assert (layout.scale, layout.reversible) == (2, False)
    assert not MatrixLayout("ab", [[0, 1], [1, 0]], "a", "b").reversible
