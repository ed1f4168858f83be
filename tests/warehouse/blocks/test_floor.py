"""Coordinates as users give them."""

import pytest

import jobprp_milp as jp
from jobprp_milp.scaling import length_scale


@pytest.mark.parametrize(
    ("lengths", "scale"),
    [
        ([1.5, 0.25], 4),
        ([3.583333, 1.388889], 36),
        ([0.333333333, 0.666666667, 15], 3),
        ([0.3333, 1], 10_000),
        ([1, 1.000001], 10**6),
        ([2**0.5, 3**0.5, 5**0.5], 10**6),
    ],
)
def test_only_what_is_a_fraction_to_six_decimals_counts_as_one(lengths, scale):
    assert length_scale(lengths) == scale


@pytest.mark.parametrize("names", [(), ("A", "B", "C")])
def test_aisles_may_run_from_right_to_left_as_in_a_file(tmp_path, names):
    first = names[0] if names else 1
    (tmp_path / "site.toml").write_text(
        f"aisles = [9, 4, 0]\ncells = [1, 2]\ncross_aisles = [0, 3]\naisle_names = {list(names)}\n"
        f"[depot]\nlinks = {{ {first} = 7 }}"
    )
    depot = jp.Depot(9, links=((0, 7),))
    layout = jp.BlockLayout((9, 4, 0), (1, 2), (0, 3), depot, aisle_names=names)
    assert layout == jp.read_layout(tmp_path / "site.toml")
    place = layout.locate(first, 2)
    assert (layout.coordinates(place), layout.distances([place])[0, 1]) == ((9, 2), 7 + 2)
