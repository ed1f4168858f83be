"""`jobprp inspect`, and the options that it saves."""

import json
from pathlib import Path

import pytest
from support import ROOT
from table_support import book_of, loads, save

import jobprp_milp as jp
from jobprp_milp.cli import main

LINES = "Order,Location,Qty,Qty to Ship,Note / a,02-03,4,2,<b>hi</b> / b,DOCK,1,1, / b,06-20,2,2,"
BLOCK = "--aisles", "6", "--cells", "20"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save("lines.csv", LINES)

    def run(*words, status=0):
        with pytest.raises(SystemExit) as stop:
            main([*map(str, words)])
        output = capsys.readouterr()
        assert stop.value.code == status, output
        return output

    return run


def test_it_shows_columns_places_loads_and_all_doubts_at_once(run):
    text = " ".join(run("inspect", "lines.csv", *BLOCK, "--capacity", 3).out.split())
    for part in (
        "Qty quantity 4, 1, 2",
        "Note left aside",
        "2 a 02-03 2 3 5 3 4 4",
        "load 2 3 4 6",
        "6 aisles of 20 cells",
        '--column quantity="Qty to Ship"',
        "row 3: the location 'DOCK'",
        "heavier than the capacity of 3: order a",
    ):
        assert part in text


def test_it_needs_no_cart_and_no_table(run):
    assert "2 orders" in run("inspect", "lines.csv").out
    assert "Headset" in run("inspect", ROOT / "instances/thesis-example.json").out
    assert "none of its lines" in run("inspect", "lines.csv", "--aisles", 1, status=2).err


def test_the_map(run):
    run("inspect", "lines.csv", *BLOCK, "--out", "map.html", "--out", "map.png")
    page = Path("map.html").read_text(encoding="utf-8")
    assert page.count("<circle") == 2
    assert "<title>06-20: 1 line</title>" in page
    assert "&lt;b&gt;hi" in page
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


def test_saved_options_serve_other_commands_from_any_folder(run, monkeypatch):
    Path("site").mkdir()
    save("site/stock.csv", "SKU,Vol / T,3")
    text = 'Day,Nr,Location,SKU,"Q ""x"""\nMo,a,A-03,T,4\nTu,b,B-20,T,2'
    options = "--layout", ROOT / "instances/uneven-aisles.toml", "--join", "site/stock.csv"
    options += "--column", "order=Nr", "--column", 'quantity=Q "x"', "--limit", "Vol=12.5"
    run("inspect", save("lines.csv", text), *options, "--by", "Day", "--save", "site/day.toml")
    monkeypatch.chdir("site")
    given = "../lines.csv", "--config", "day.toml"
    plan = json.loads(run("solve", *given, "--method", "fifo", "--json", "--out", "p.json").out)
    assert [wave["wave"] for wave in plan["waves"]] == ["Mo", "Tu"]
    assert "holds" in run("check", *given, "p.json").out
    assert "limit of 5 on Vol" in run("solve", *given, "--limit", "Vol=5", status=2).err
    assert "this is an input" in run("solve", *given, "--out", "stock.csv", status=2).err
    waves = jp.read_waves("../lines.csv", "Day", config="day.toml", aisles=2, cells=20)
    assert (loads(waves["Mo"]), waves["Mo"].layout.place_count) == ({"a": 4}, 40)


def test_a_joined_sheet_is_saved_for_any_days_workbook(run):
    sheets = {"Lines": [["Order", "SKU"], ["a", "T"]], "Stock": [["SKU", "Bin"], ["T", "1-2"]]}
    book_of(**sheets).save("monday.xlsx")
    run("inspect", "monday.xlsx", "--join", "monday.xlsx:Stock", *BLOCK, "--save", "site.toml")
    Path("monday.xlsx").rename("tuesday.xlsx")
    assert jp.read("tuesday.xlsx", config="site.toml", capacity=1).places == [1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2", "format 2 is unknown"),
        ("capacty = 5", "the nearest is capacity"),
        ('capacity = "5"', "Give a number"),
        ('limits = { Vol = "x" }', "limits is"),
        ("capacity = 5,5", "not TOML"),
        ("cross_aisles = [0, 5]", "Give it as --layout"),
    ],
)
def test_a_bad_file_of_options_is_refused_and_not_overwritten(run, text, message):
    assert message in run("solve", "lines.csv", "--config", save("a.toml", text), status=2).err
    assert "would be lost" in run("inspect", "lines.csv", "--save", "a.toml", status=2).err
