import datetime

import pytest
from openpyxl import Workbook

import jobprp_milp as jp
from jobprp_milp.formats.cells import archive

HEADER = ["order", "day", "aisle", "position", "qty", "unit weight"]
DAY = datetime.datetime(2026, 3, 2)
ROWS = [["007", DAY, 1, 4.0, 2, 1.125], [7, DAY, 3, 12, 1, 0.25]]
ORDERS = (
    jp.Order("007", (jp.Line(3, "1-4", "", 2),), 2.25),
    jp.Order("7", (jp.Line(35, "3-12", "", 1),), 0.25),
)
PLAIN = {"aisles": 4, "cells": 12, "capacity": 5000}


def book_of(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def read(book, reader=jp.read, **options):
        book.save(tmp_path / "lines.xlsx")
        return reader(tmp_path / "lines.xlsx", **PLAIN | options)

    return read


def test_the_sheet_with_order_lines_is_found(read):
    book = book_of(Notes=[["Read me"]], Empty=[], Lines=[["Title"], [], HEADER, *ROWS])
    assert read(book).orders == ORDERS
    assert list(read(book, jp.read_waves, by="day")) == ["2026-03-02"]


def test_two_sheets_of_order_lines_are_asked_about(read):
    book = book_of(Monday=[HEADER, ROWS[0]], Tuesday=[HEADER, ROWS[1]])
    with pytest.raises(jp.InputError, match=r"Monday and .*Tuesday .*--sheet"):
        read(book)
    assert read(book, sheet="tuesday").orders == ORDERS[1:]
    with pytest.raises(jp.InputError, match="no sheet 'Friday'"):
        read(book, sheet="Friday")


def test_rows_and_columns_are_numbered_as_the_spreadsheet_shows_them(read):
    book = book_of(Lines=[[], [], [None, "a", "1-1"], [], [None, "b", "9-9"]])
    with pytest.raises(jp.InputError, match="row 5: in '9-9'"):
        read(book, columns={"order": 2, "location": 3})


def test_numbers_stored_as_text_keep_their_own_decimal_mark(read):
    rows = [
        ["order", "location", "kg"],
        ["a", "1-1", "2,125"],
        ["b", "1-1", "0,5"],
        ["c", "1-1", 1.125],
    ]
    assert [order.load for order in read(book_of(Lines=rows)).orders] == [2.125, 0.5, 1.125]


def test_a_matrix_is_found_beside_notes_whatever_the_form_of_its_accents(tmp_path):
    matrix = [[None, "D", "Tür"], ["D", 0, 1.125], ["Tu\u0308r", 1.125, 0]]
    book_of(Notes=[["Read me"], ["In metres"]], Distances=matrix).save(tmp_path / "m.xlsx")
    layout = jp.read_matrix(tmp_path / "m.xlsx", "D")
    assert layout.distances([layout.locate("Tür")])[0, 1] / layout.scale == 1.125


def test_a_merged_order_cell_stands_for_its_rows(read):
    book = book_of(Lines=[["order", "location"], ["a", "1-1"], [None, "1-2"], ["b", "2-1"]])
    book["Lines"].merge_cells("A2:A3")
    assert [order.places for order in read(book).orders] == [[0, 1], [12]]


def test_a_stray_far_cell_is_refused_before_loading_but_far_formatting_is_not(read):
    book = book_of(Lines=[HEADER, *ROWS])
    book["Lines"]["XFD1048576"].number_format = "0.0"
    assert read(book).orders == ORDERS
    book["Lines"]["XFD1048576"] = 1
    with pytest.raises(jp.TooLargeError, match="1,048,576 rows and 16,384 columns"):
        read(book)


def test_a_workbook_that_unpacks_too_far_is_refused(read, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED", 1000)
    with pytest.raises(jp.TooLargeError, match="unpacks"):
        read(book_of(Lines=[HEADER, *ROWS]))


def test_a_cut_off_workbook_is_refused(tmp_path):
    path = tmp_path / "lines.xlsx"
    book_of(Lines=[HEADER, *ROWS]).save(path)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(jp.InputError, match="cut off"):
        jp.read(path, **PLAIN)


def test_data_frames():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(ROWS, columns=HEADER)
    assert jp.read(frame, **PLAIN).orders == ORDERS
    assert jp.read(frame.set_index("order"), **PLAIN).orders == ORDERS
    assert jp.read(frame.astype({"unit weight": "float32"}), **PLAIN).orders == ORDERS
    assert list(jp.read_waves(frame, "day", **PLAIN)) == ["2026-03-02"]
    bare = pandas.DataFrame([["a", "1-4"]])
    assert jp.read(bare, columns={"order": 1, "location": 2}, **PLAIN).places == [3]
    frame.loc[1, "position"] = None
    with pytest.raises(jp.InputError, match="DataFrame, row 1: the position is empty"):
        jp.read(frame, **PLAIN)
