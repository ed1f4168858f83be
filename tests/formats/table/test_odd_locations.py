"""Locations in the forms that warehouses give them."""

import re

import pytest
from table_support import names, read, save, spots

import jobprp_milp as jp

pytestmark = pytest.mark.filterwarnings("error::jobprp_milp.InputWarning")


def table(header, rows):
    return " / ".join([f"Order,{header}", *(f"1,{row}" for row in rows.split())])


@pytest.mark.parametrize(
    ("codes", "form"),
    [
        ("Z2.06.20 Z1.01.10 Z1.02.01", "zone-aisle-position"),
        ("1B/6/20/3 1A/1/10/1 2A/2/1/1", "zone-aisle-position"),
        ("A06-20-3 A01-10-1 A02-01-2", "zone-aisle-position"),
        ("06-20-L1 01-10-L2 02-01-L1", "aisle-position-level"),
        ("062003 011001 020102", "aisle-position-level"),
        ("K006020 H001010 H002001", "zone-aisle-position"),
        ("62003 11001 20102", "aisle:2-position:2-level:2"),
        ("A1-06-20 A1-01-10 A1-02-01", None),
        ("COLD-06-20 DRY-01-10 DRY-02-01", None),
        ("9-06-20 8-01-10 8-02-01", None),
        ("WH/Stock/F-20 WH/Stock/A-10 WH/Stock/B-01", None),
    ],
)
def test_codes(codes, form):
    instance = read(table("Location", codes), location_code=form)
    assert (spots(instance), names(instance)) == ({"1": "6-20 1-10 2-1"}, codes.split())


@pytest.mark.parametrize(
    ("header", "good", "odd"),
    [
        ("Location", "F-20 A-10 B-01", "RAMPE-2"),
        ("Location", "F-20 A-10 B-01", "3-4"),
        ("Location", "K-06-20 H-01-10 H-02-01", "RETURNS"),
        ("Location", "06-20 01-10 02-01", "00-00"),
        ("Location", "06-20 01-10 02-01", "#N/A"),
        ("Aisle,Slot", "R6,20 R1,10 R2,1", "QC1,1"),
        ("Aisle,Slot", "F,20 A,10 B,1", "DOCK,2"),
    ],
)
def test_only_the_odd_line_is_blamed(header, good, odd):
    with pytest.raises(jp.InputError, match=r"^lines.csv, row 5: .*--skip-unusable"):
        read(table(header, f"{good} {odd}"))
    with pytest.warns(jp.InputWarning, match="row 5"):
        instance = read(table(header, f"{good} {odd}"), skip_unusable=True)
    assert spots(instance) == {"1": "6-20 1-10 2-1"}


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Aisle,Position", "6,19 1,9 2,0"),
        ("Gang,Platz", "5,20 0,10 1,1"),
        ("Location", "05-19 00-09 01-00"),
        ("Location", "F-19 A-09 B-00"),
    ],
)
def test_counting_from_zero_is_found_for_each_part(header, rows):
    with pytest.warns(jp.InputWarning, match="count from 0"):
        assert spots(read(table(header, rows))) == {"1": "6-20 1-10 2-1"}


def test_zones_in_front_of_aisles_that_are_numbered_through():
    assert spots(read(table("Aisle,Slot", "K06,20 K05,1 H01,10 H02,1"))) == {
        "1": "6-20 5-1 1-10 2-1"
    }
    codes = "A-01-10 A-02-01 A-03-04 B-04-07 B-05-12 B-06-20 B-06-02"
    with pytest.warns(jp.InputWarning, match="zone A, aisle 01"):
        assert spots(read(table("Location", codes)))["1"].startswith("1-10 2-1")
    with pytest.raises(jp.InputError, match="--location-code aisle-position or"):
        read(table("Location", f"{codes} A-06-03"))


def test_a_code_that_a_spreadsheet_took_for_a_number_is_not_guessed():
    with pytest.raises(jp.InputError, match=r"row 3: .*lost a last 0"):
        read(table("Location", "2.01 1.1 3.15"))
    assert spots(read(table("Location", "2.1 1.10"))) == {"1": "2-1 1-10"}


def test_a_lone_zero_is_asked_about_and_any_first_number_can_be_stated():
    with pytest.raises(jp.InputError, match=r"row 3: .*--first-position 0"):
        read(table("Location", "1-9 2-0"))
    assert spots(read(table("Location", "101-9 102-0"), first_aisle=101, first_position=0)) == {
        "1": "1-10 2-1"
    }


@pytest.mark.parametrize(
    "header", ["Aisle,Rack,Slot", "Gang,Feld,Fach", "Aisle,Bay,Position", "Aisle,Section,Bin"]
)
def test_slots_within_racks(header):
    text = table(header, "6,5,4 1,3,2 1,1,3 1,2,1")
    with pytest.warns(jp.InputWarning, match="side by side"):
        instance = read(text)
    assert (spots(instance), names(instance)[0]) == ({"1": "6-20 1-10 1-3 1-5"}, "6-5-4")
    with pytest.raises(jp.InputError, match="--slots-per-rack 4"):
        read(text, cells=30)
    assert spots(read(text, cells=30, slots_per_rack=6)) == {"1": "6-28 1-14 1-3 1-7"}
    by_rack = read(text, columns={"position": header.split(",")[1]})
    assert (spots(by_rack), names(by_rack)[0]) == ({"1": "6-5 1-3 1-1 1-2"}, "6-5-4")


@pytest.mark.parametrize(
    "rows", ["6,5,20 1,3,10 1,1,3", "6,1,20 1,2,10 1,1,3", "6,L,20 1,R,10 1,L,3"]
)
def test_racks_that_do_not_change_the_walk_raise_no_question(rows):
    assert spots(read(table("Aisle,Rack,Slot", rows))) == {"1": "6-20 1-10 1-3"}


@pytest.mark.parametrize(
    ("header", "rows", "answer"),
    [
        ("Aisle,Bin", "1,3602 2,103", "--cells 3602"),
        ("Gang,Platz", "1,901 2,103 3,402 3,501", "--location-code position:1-level:2"),
        ("Location", "1-2001 2-0103", "--location-code"),
        ("Aisle,Bin", "6,201 1,102 2,13 3,51 3,162 2,83 1,91 1,122", "position:2-level:1"),
        ("Aisle,Slot", "101,2 106,3", "--first-aisle 101"),
    ],
)
def test_an_absurd_warehouse_is_asked_about(header, rows, answer):
    with pytest.warns(match="without --"), pytest.raises(jp.InputError, match=re.escape(answer)):
        read(table(header, rows), aisles=None, cells=None)


def test_coordinates_are_compared_with_codes_whatever_their_unit_and_origin():
    agreeing = "A-01,1500,900 A-20,2500,19900 B-10,6500,9900 F-05,26500,4900"
    assert spots(read(table("Location,X (mm),Y (mm)", agreeing)))["1"] == "1-1 1-20 2-10 6-5"
    assert spots(read(table("Location,Y,X", agreeing)))["1"] == "1-1 1-20 2-10 6-5"
    snake = table("Lagerplatz,Koordinate X,Koordinate Y", "A-01,0,1 A-20,0,20 B-02,5,19 F-05,25,5")
    with pytest.raises(jp.InputError, match='--column x="Koordinate X" --column y="Koordinate Y"'):
        read(snake)
    assert spots(read(snake, columns={"x": 3, "y": 4}))["1"] == "1-1 1-20 2-19 6-5"


def test_one_position_at_both_ends_is_a_disagreement():
    with pytest.raises(jp.InputError, match="disagree"):
        read(table("Location,East,North", "A-01,0,20 A-20,0,1 B-01,5,1"))


def test_bare_numbers_without_a_place_get_a_hint():
    with pytest.raises(jp.InputError, match="--location-code position:2-level:2"):
        read(table("Aisle,Bin", "6,2001 1,102"))
    with pytest.raises(jp.InputError, match="--column aisle=NAME"):
        read(table("Row,Bay", "A,20 B,2"))


def test_an_aisle_settles_a_point_midway():
    layout, text = jp.BlockLayout.regular(6, 20), table("Pasillo,X,Y", "A,2.5,7 B,2.5,7 C,10,3")
    instance = read(text, layout=layout)
    assert (spots(instance), len(set(names(instance)))) == ({"1": "1-7 2-7 3-3"}, 3)
    with pytest.raises(jp.InputError, match=r"row 5: x = 2.5 lies midway"):
        read(text + " / 1,F,2.5,7", layout=layout)


def test_a_matrix_by_bay():
    matrix = {
        "matrix": save("m.csv", ",A,A-1,A-12 / A,0,1,2 / A-1,1,0,1 / A-12,2,1,0"),
        "depot": "A",
    }
    with pytest.warns(jp.InputWarning, match="'A-12-B-03' is at 'A-12'"):
        instance = read(table("Location", "A-12-B-03 a.01.C A12B A-1"), **matrix)
    assert [line[:2] for line in instance.orders[0].lines] == [
        (2, "A-12-B-03"),
        (1, "a.01.C"),
        (2, "A12B"),
        (1, "A-1"),
    ]
    with pytest.raises(jp.InputError, match=r"row 2: .*A-123"):
        read(table("Location", "A-123-B A-1"), **matrix)
