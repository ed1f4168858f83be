import re
from dataclasses import replace

import pytest
from support import BENCHMARKS, ROOT, needs_benchmarks

import jobprp_milp as jp

ONE_BLOCK = jp.BlockLayout.regular(4, 12)
TWO_BLOCKS = jp.BlockLayout.regular(4, 6, blocks=2)
NAMED = replace(ONE_BLOCK, aisle_names=("A01", "A02", "B01", "B02"))


@pytest.fixture
def lines(tmp_path):
    def lines(header, *rows, layout=ONE_BLOCK, **options):
        text = "\n".join([f"order;{header}", *(f"1;{row}" for row in rows)])
        (tmp_path / "lines.csv").write_text(text, encoding="utf-8")
        instance = jp.read(tmp_path / "lines.csv", layout=layout, max_orders=2, **options)
        name = instance.layout.place_name
        return {line.location: name(line.place) for line in instance.orders[0].lines}

    return lines


@pytest.mark.parametrize(
    ("codes", "options"),
    [
        ("03-12 01-02", {}),
        ("3.12 1/2", {}),
        ("A-03-12 A-01-02", {}),
        ("A03-12 A01-02", {}),
        ("C12 a02", {}),
        ("C-12-3 A-02-1", {}),
        ("03-12-2-L 01-02-1-R", {}),
        ("B01-12 a01-02", {"layout": NAMED}),
        ("2-3-6-R 1-1-2-L", {"layout": TWO_BLOCKS}),
        ("B-3-6 A-1-2", {"layout": TWO_BLOCKS}),
        ("2-11 0-1", {"layout": replace(ONE_BLOCK, count_from=0)}),
        ("12-03 02-01", {"location_code": "position-aisle"}),
        ("X03127 Y01029", {"location_code": "zone:1-aisle:2-position:2"}),
    ],
)
def test_codes(lines, codes, options):
    far, near = codes.split()
    assert lines("location", far, near, **options) == {far: "2-11", near: "0-1"}


def test_codes_with_two_readings_are_asked_about(lines):
    with pytest.raises(jp.InputError, match=r"aisle 2, position 3, or zone 2, aisle 3, position 4"):
        lines("location", "2-3-4", "1-2-1")
    found = lines("location", "2-3-4", "1-2-1", location_code="aisle-position-level")
    assert found == {"2-3-4": "1-2", "1-2-1": "0-1"}


def test_zones_are_not_merged_unasked(lines):
    assert len(lines("zone;aisle;position", "cold;1;1", "dry;2;1")) == 2
    table = "zone;aisle;position", "A;1;1", "B;1;1"
    with pytest.raises(jp.InputError, match="--column block=zone"):
        lines(*table)
    assert lines(*table, columns={"zone": ""}) == {"1-1": "0-0"}
    found = lines(*table, columns={"block": "zone"}, layout=TWO_BLOCKS)
    assert found == {"A-1-1": "0-0", "B-1-1": "0-6"}
    with pytest.raises(jp.InputError, match="--location-code"):
        lines("location", "X-3-4", "Y-3-4")


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("2026-03-12", "is a date"),
        ("0312", "not of the form"),
        ("0-1", "--first-aisle 0"),
        ("5-1", "aisle 5"),
    ],
)
def test_bad_codes(lines, code, message):
    with pytest.raises(jp.InputError, match=f"row 4: .*{message}"):
        lines("location", "1-1", "2-2", code)


def test_aisle_and_position_columns(lines):
    assert lines("aisle;position", "3,0;12", "01;2") == {"3-12": "2-11", "01-2": "0-1"}
    assert lines("aisle;bin", "R3;12", "R1;2") == {"R3-12": "2-11", "R1-2": "0-1"}
    assert lines("block;aisle;position", "2;3;6", layout=TWO_BLOCKS) == {"2-3-6": "2-11"}


def test_coordinates_may_be_rack_faces(lines):
    assert lines("x;y", "10,5;12", "9,5;12") == {"(10.5, 12)": "2-11", "(9.5, 12)": "2-11"}
    assert lines("Coord", "[10.5, 12.0]", "(0,2)") == {"(10.5, 12)": "2-11", "(0, 2)": "0-1"}
    with pytest.raises(jp.InputError, match="Give --layout"):
        lines("x;y", "10;12", layout=None)


def test_a_label_names_the_stop_if_it_identifies_it(lines):
    assert lines("aisle;position;location", "3;12;K9") == {"K9": "2-11"}
    found = lines("aisle;position;location", "3;12;Berlin", "1;2;Berlin")
    assert found == {"3-12": "2-11", "1-2": "0-1"}


def test_two_ways_must_agree(lines):
    table = "aisle;position;location", "1;1;1-1", "2;3;3-2"
    both = "--column aisle=aisle --column position=position, or --column location=location"
    with pytest.raises(jp.InputError, match="row 3, .*" + re.escape(both)):
        lines(*table)
    assert lines(*table, columns={"location": "location"})["3-2"] == "2-1"
    assert lines(*table, columns={"aisle": "aisle", "position": "position"})["3-2"] == "1-2"


def test_without_measures_the_warehouse_ends_at_the_furthest_pick(lines):
    with pytest.warns(jp.InputWarning, match="without --aisles and --cells"):
        assert lines("location", "30-70", layout=None) == {"30-70": "29-69"}


def test_names_from_a_matrix(lines, tmp_path):
    (tmp_path / "m.csv").write_text(",dock,Shelf A,7\ndock,0,1,2\nShelf A,1,0,1\n7,2,1,0\n")
    options = {"layout": None, "matrix": tmp_path / "m.csv", "depot": "dock"}
    assert lines("LOC", "shelf a", "7.0", **options) == {"Shelf A": "Shelf A", "7": "7"}
    with pytest.raises(jp.InputError, match=r"row 2: .*Shelf B.*Shelf A"):
        lines("LOC", "Shelf B", **options)


@needs_benchmarks
def test_the_public_exports():
    folder, layouts = BENCHMARKS / "order-lines", ROOT / "experiments" / "layouts"
    saci = {"layout": layouts / "saci.toml", "capacity": 40, "oversize_alone": True}
    cj = {"matrix": folder / "cj/matrix.csv", "depot": "oWP_Start", "end": "oWP_End"}
    mreutze = {"layout": layouts / "mreutze.toml", "columns": {"order": 1, "location": 2}}
    instances = [
        jp.read(folder / "saci/df_lines.csv", **saci),
        jp.read(folder / "cj/lines.csv", max_orders=4, **cj),
        jp.read(folder / "mreutze/Order.csv", max_orders=6, **mreutze),
    ]
    counts = [(len(one.orders), sum(len(o.lines) for o in one.orders)) for one in instances]
    assert counts == [(3584, 5000), (480, 1426), (50, 100)]
    assert max(order.load for order in instances[0].oversize) == 61
    assert len(jp.read_waves(folder / "saci/df_lines.csv", "DATE", **saci)) == 16
