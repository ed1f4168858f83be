"""Data in several tables, and tables with one order to a row."""

import gzip
from pathlib import Path

import pytest
from table_support import PLAIN, book_of, loads, names, read, save, spots

import jobprp_milp as jp

LINES = "Order,SKU,Qty / a,T1,2 / b,T2,1 / a,T3,3"
STOCK = "SKU,Location / T3,02-01 / T2,01-10 / T1,06-20 / T9,03-03"
RIGHT = {"a": "6-20 2-1", "b": "1-10"}
LAYOUT = jp.BlockLayout.regular(6, 20)


def rows(text):
    return [row.split(",") for row in text.split(" / ")]


@pytest.mark.parametrize(
    "stock",
    [
        STOCK,
        "Lagerbestand / Stand:;heute /  / Artikelnummer;Lagerplatz;Menge / "
        "T3;02-01;50 / T2;01-10;7 / T1;06-20;9",
        "Tuote\tBin / T3\t02-01 / T2\t01-10 / T1\t06-20",
        "id,item_code,Aisle,Slot / 1,t3,2,1 / 2,t2,1,10 / 3,t1,6,20",
        STOCK + " / T1,06-20 / T9,04-04 / SKU,Location / Total,",
    ],
)
@pytest.mark.filterwarnings("error")
def test_articles_get_their_locations(stock):
    instance = read(LINES, join=save("stock.csv", stock, "utf-16"))
    assert (spots(instance), loads(instance)) == (RIGHT, {"a": 5, "b": 1})


def test_joins_are_chained_in_any_order_and_each_table_has_its_own_decimal_mark():
    articles = save("articles.csv", "Material;Bin;Gewicht / T1;P7;1,250 / T2;P8;0,5 / T3;P9;2")
    places = save("places.csv", "Location,X,Y / P7,24.5,20 / P8,0.5,10 / P9,5,1")
    for join in ([articles, places], [places, Path(articles)]):
        instance = read(LINES, layout=LAYOUT, join=join)
        assert (spots(instance), loads(instance)) == (RIGHT, {"a": 8.5, "b": 0.5})
        assert names(instance) == ["P7", "P9", "P8"]


def test_frames_parquet_and_gzip():
    pandas, _ = pytest.importorskip("pandas"), pytest.importorskip("pyarrow")
    lines, stock = (
        pandas.DataFrame(rows(text)[1:], columns=rows(text)[0]) for text in (LINES, STOCK)
    )
    assert spots(jp.read(lines, join=stock, **PLAIN)) == RIGHT
    lines.astype({"Qty": "float32", "SKU": "category"}).to_parquet("lines.parquet")
    Path("stock.csv.gz").write_bytes(gzip.compress(stock.to_csv(index=False).encode()))
    instance = jp.read("lines.parquet", join="stock.csv.gz", **PLAIN)
    assert (spots(instance), loads(instance)) == (RIGHT, {"a": 5, "b": 1})
    for name in ("lines.parquet", "stock.csv.gz"):
        Path(name).write_bytes(Path(name).read_bytes()[:-20])
        with pytest.raises(jp.InputError, match=f"{name}: .* it again"):
            jp.read(name, **PLAIN)


def test_keys_that_lost_their_zeros_and_keys_of_two_columns():
    stock = save(
        "stock.csv", "MATNR,WERKS,LGPBE / 00041,1000,01-01 / 00041,2000,02-02 / 00042,1000,03-03"
    )
    assert spots(read("VBELN,MATNR,WERKS / a,41,2000 / a,42,1000", join=stock)) == {"a": "2-2 3-3"}


@pytest.mark.filterwarnings("ignore:.*one piece")
def test_a_key_that_the_values_leave_open_is_asked_about():
    text, stock = "Order,Foo,Bar / a,1,2 / b,2,1", save("stock.csv", "Baz,Location / 1,1-1 / 2,2-2")
    with pytest.raises(jp.InputError, match="--join-on Foo=Baz or --join-on Bar=Baz"):
        read(text, join=stock)
    assert spots(read(text, join=stock, join_on={"Bar": "Baz"})) == {"a": "2-2", "b": "1-1"}
    with pytest.raises(jp.InputError, match=r"no column has values in common with stock.csv"):
        read("Order,SKU / a,T1", join=stock)


@pytest.mark.filterwarnings("ignore:.*(has no row|skipped)")
def test_unmatched_keys_are_named_and_never_dropped():
    text, stock = LINES + " / c,T4,1", save("stock.csv", STOCK)
    with pytest.raises(
        jp.InputError, match=r"row 5: SKU 'T4' is not in stock.csv.*--skip-unusable"
    ):
        read(text, join=stock)
    instance = read(text, join=stock, skip_unusable=True)
    assert (spots(instance), instance.source.incomplete) == (RIGHT, ("c",))


def test_an_article_in_several_places():
    stock = save("stock.csv", STOCK + " / T1,01-02 / T1,05-05")
    with pytest.raises(jp.InputError, match=r"'T1' .*06-20, 01-02, 05-05.*--choose-location"):
        read(LINES, join=stock)
    first, nearest = (
        read(LINES, join=stock, choose_location=rule) for rule in ("first", "nearest")
    )
    assert (spots(first), spots(nearest)) == (RIGHT, RIGHT | {"a": "1-2 2-1"})
    assert loads(nearest) == {"a": 5, "b": 1}
    assert "bound holds for that choice" in nearest.source.notes[0]


def test_rows_of_one_key_that_differ_are_not_chosen_among_in_silence():
    stock = save("stock.csv", "SKU,Unit weight / T1,2 / T1,3")
    with pytest.raises(jp.InputError, match="row 2: SKU 'T1' in stock has several rows"):
        read("Order,SKU,Location / a,T1,1-1", join=stock)


def test_a_table_of_orders_gives_waves_due_times_and_weights():
    orders = save("orders.csv", "Order,Day,Due,Weight / a,Mo,600,9 / b,Tu,900,4")
    join = [orders, save("stock.csv", STOCK)]
    waves = jp.read_waves(save("lines.csv", LINES), "Day", join=join, speed=1, **PLAIN)
    assert [(o.id, o.load, o.due) for wave in waves.values() for o in wave.orders] == [
        ("a", 9, 600),
        ("b", 4, 900),
    ]


def test_sheets_are_joined_unasked_where_one_way_fits():
    stock = rows("Article,Bin / T1,P7 / T2,P8 / T3,P9")
    sheets = {
        "Places": rows("Bin,X,Y / P7,25,20 / P8,0,10 / P9,5,1"),
        "Stock": stock,
        "Lines": rows(LINES),
    }
    book_of(Notes=[["Read me"]], Staff=rows("Name,Age / Ann,40"), **sheets).save("day.xlsx")
    for sheet in (None, "Lines"):
        assert spots(jp.read("day.xlsx", layout=LAYOUT, capacity=9, sheet=sheet)) == RIGHT
    book_of(**sheets, Old=stock).save("day.xlsx")
    with pytest.raises(jp.InputError, match=r"--join day.xlsx:Stock or --join day.xlsx:Old"):
        jp.read("day.xlsx", layout=LAYOUT, capacity=9)
    for join in ("day.xlsx:old", ":Old"):
        assert spots(jp.read("day.xlsx", layout=LAYOUT, capacity=9, join=join)) == RIGHT


def test_lines_with_their_own_locations_need_no_other_sheet():
    lines = rows("Order,SKU,Location / a,T1,01-01")
    book_of(Lines=lines, Stock=rows(STOCK), Items=rows("SKU,Weight / T1,3")).save("day.xlsx")
    with pytest.warns(jp.InputWarning, match=r"--join day.xlsx:Items"):
        instance = jp.read("day.xlsx", **PLAIN)
    assert (spots(instance), loads(instance)) == ({"a": "1-1"}, {"a": 1})
    assert jp.read("day.xlsx", limits={"Weight": 5}, **PLAIN).orders[0].loads == {"Weight": 3}


@pytest.mark.parametrize(
    "text",
    [
        "Auftrag;Lagerplatz_1;Lagerplatz_2;Lagerplatz_3 / a;06-20;02-01; / b;01-10;;",
        "Title / Order,Stop 1,Stop 2 / a,06-20,02-01 / b,01-10",
        "Order,Location,Location,Location / a,06-20,,02-01 / b,01-10,,",
        "Order,Aisle 1,Slot 1,Aisle 2,Slot 2 / a,6,20,2,1 / b,1,10,,",
        "Order,Locations / a,06-20,02-01 / b,01-10",
        'Order,Locations / a,"06-20, 02-01" / b,01-10',
        "Order,Locations / a,06-20 02-01 / b,01-10",
        "Order:,all / Bin 2,Bin 1,Order / 02-01,06-20,a / ,01-10,b",
        "Open orders / a,06-20,02-01 / b,01-10",
        "a,06-20,02-01 / b,01-10",
        "a 06-20 02-01 / b 01-10",
        "Order,Item 1,Item 2 / a,T1,T3 / b,T2,",
        "Order,Items / a,T1|T3 / b,T2",
        "a,T1,T3 / b,T2",
    ],
)
def test_one_order_to_a_row(text):
    join = save("stock.csv", STOCK) if "T1" in text else None
    with pytest.warns(jp.InputWarning, match="each row is read as one order"):
        assert spots(read(text, join=join)) == RIGHT


@pytest.mark.parametrize(
    "text",
    [
        "06-20,02-01 / 01-10",
        "T1,T3 / T2",
        "T1,T2,T3 / T2",
        "Item(s),Item 1,Item 2 / 2,T1,T3 / 1,T2,",
    ],
)
def test_rows_without_a_name_are_named_by_their_number(text):
    join = save("stock.csv", STOCK) if "T1" in text else None
    with pytest.warns(jp.InputWarning, match="named by their rows"):
        found = spots(read(text, join=join))
    assert [(name, stops[:4]) for name, stops in found.items()] in (
        [("1", "6-20"), ("2", "1-10")],
        [("2", "6-20"), ("3", "1-10")],
    )


@pytest.mark.filterwarnings("ignore:.*one order")
def test_a_row_may_have_quantities_and_its_orders_weight():
    text = "Order,Bin 1,Qty 1,Bin 2,Qty 2 / a,06-20,2,02-01,3 / b,01-10,1,,"
    assert loads(read(text)) == {"a": 5, "b": 1}
    assert loads(read("Order,Weight,Bin 1,Bin 2 / a,9,06-20,02-01")) == {"a": 9}
    with pytest.raises(jp.InputError, match="row 4: the location is empty"):
        read(text + " / c,,,,")


@pytest.mark.filterwarnings("ignore:.*one order")
@pytest.mark.parametrize("articles", ["1 2 3", "milk tea 7up"])
def test_no_basket_is_taken_for_a_header_or_a_title(articles):
    one, two, three = articles.split()
    stock = save("stock.csv", f"Item,Bin / {one},1-1 / {two},2-2 / {three},3-3")
    found = spots(read(f"{one},{two} / {two} / {one},{two},{three}", join=stock))
    assert found == {"1": "1-1 2-2", "2": "2-2", "3": "1-1 2-2 3-3"}


def test_numbered_columns_beside_a_location_make_no_order_of_a_row():
    text = "Order,Address 1,Address 2,Location / a,Elm St,Flat 2,06-20 / a,Elm St,Flat 2,02-01"
    assert spots(read(text)) == {"a": "6-20 2-1"}
