"""Columns are judged by header and values, and nothing is decided in silence."""

import logging
import re

import pytest
from table_support import loads, names, read, save, spots

import jobprp_milp as jp
from jobprp_milp.formats.table.names.headers import recognise

pytestmark = pytest.mark.filterwarnings("error::jobprp_milp.InputWarning")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("TANUM,TAPOS,MATNR,VLPLA,NLPLA,VSOLM,MEINS", "7,1,T,02-03,05-05,4,ST"),
        ("LIPS-VBELN,LIPS-MATNR,LIPS-LGPBE,LIPS-LFIMG", "7,T,02-03,4"),
        ("Delivery,Item,Material,Source Storage Bin,Delivery quantity", "7,10,T,02-03,4"),
        ("Lieferung,Materialnummer,Vonlagerplatz,Liefermenge,Mengeneinheit", "7,T,02-03,4,ST"),
        (
            "DocEntry,DocNum,LineNum,ItemCode,Dscription,WhsCode,BinCode,Quantity",
            "1,7,0,T,x,01,02-03,4",
        ),
        (
            "Source No.,Item No.,Location Code,Bin Code,Qty. to Handle,Qty. per Unit of Measure",
            "7,T,WHITE,02-03,4,1",
        ),
        ("SalesId,ItemId,InventLocationId,wMSLocationId,SalesQty", "7,T,24,02-03,4"),
        (
            "origin,product_id,location_id,location_dest_id,product_uom_qty",
            "7,T,WH/Stock/02-03,WH/Out,4",
        ),
        (
            "Source Document,Operations/Product,Operations/From,Operations/Demand",
            "7,T,WH/Stock/02-03,4",
        ),
        (
            "parent,item_code,item_name,warehouse,qty,picked_qty,stock_uom",
            "7,T,Tea,02-03 - AC,4,0,Nos",
        ),
        ("Document Number,Item,Location,Bin Number,Quantity Committed", "7,T,Boston,02-03,4"),
        ("Reference,Product,From,To,Requested", "7,T,WH/Stock/02-03,WH/Out,4"),
        ("Ordine,Articolo,Ubicazione,Quantità", "7,T,02-03,4"),
        ("Nr zamówienia,Towar,Lokalizacja,Ilość", "7,T,02-03,4"),
        ("Ordernummer,Artikelcode,Picklocatie,Aantal besteld", "7,T,02-03,4"),
        ("订单号,商品编码,库位,数量", "7,T,02-03,4"),
        ("Order,SKU,Bin ID,Bin Label,Units Requested", "7,T,9912,02-03,4"),
        ("Pedido,Artículo,ID ubicación,Nombre ubicación,Cantidad solicitada", "7,T,12,02-03,4"),
        ("Order,SKU,Location,Qty,Qty on hand,Qty per box,Weight Unit", "7,T,02-03,4,90,12,KG"),
        ("Order,SKU,Location,Qty Ordered,Qty to Ship", "7,T,02-03,4,4"),
    ],
)
def test_the_headers_of_common_systems(header, row):
    (order,) = read(f"{header} / {row}").orders
    (line,) = order.lines
    assert (order.id, line.place, line.article, order.load) == ("7", 22, "T", 4)


@pytest.mark.parametrize(
    ("role", "headers"),
    [
        ("weight", "Line_Weight_Planned|PlannedWeightKg|Gesamtgewicht geplant|Peso línea previsto"),
        ("unit_weight", "Unit_Weight_Std|Weight (per unit)|Stückgewicht Soll|item_wt_lbs|kg/pc"),
        ("unit_volume", "Volume per unit [l]|UnitCubage|Volumen unitario estimado"),
        ("quantity", "QtyReq|Sollmenge|Qté demandée|Requested Quantity|Pieces to pick|PICK_QTY_EA"),
        ("due", "Due|Due time|Cut-off|Deadline|Ship by|Fällig um|Hora límite|due_seconds"),
        (
            None,
            "Max weight|Weight class|Qty available|Price per kg|Destination Bin|Order Lines/Tax",
        ),
    ],
)
def test_headers_with_further_words(role, headers):
    found = {header: (recognise(header) or [None])[0] for header in headers.split("|")}
    assert found == dict.fromkeys(found, role)


def test_the_columns_left_aside_are_listed(caplog):
    with caplog.at_level(logging.INFO):
        read("Order,Location,Carrier,,Fragile / 1,1-1,road,,no")
    assert "Left aside: Carrier, Fragile." in caplog.text


@pytest.mark.parametrize(
    "header", ["Qty Ordered,Qty to Ship", "KWMENG,LFIMG", "Bestellmenge,Offene Menge"]
)
def test_a_second_quantity_is_asked_about(header):
    text, second = f"Order,Location,{header} / 1,1-1,4,3", header.split(",")[1]
    with pytest.raises(jp.InputError, match=f'--column quantity="?{second}'):
        read(text)
    assert loads(read(text, columns={"quantity": second})) == {"1": 3}


def test_a_column_that_may_be_the_quantity_is_named():
    with pytest.warns(jp.InputWarning, match="--column quantity=Kpl"):
        assert loads(read("Order,Location,Kpl / 1,1-1,4 / 1,1-2,1")) == {"1": 2}


def test_a_column_of_locations_under_an_unknown_header_is_named():
    for text in (
        "Order,Paikka / 1,1-1",
        "Order,SKU,Paikka / 1,T,1-1",
        "Order,Bin,Paikka / 1,88,1-1",
    ):
        with pytest.raises(jp.InputError, match="--column location=Paikka"):
            read(text)


def test_a_weight_is_a_lines_where_all_quantities_divide_it():
    rows = " / ".join(
        f"1,1-1,{count},{count * kg}"
        for count, kg in zip(range(2, 8), (3, 2, 5, 1, 4, 7), strict=True)
    )
    assert loads(read(f"Order,Location,Qty,Weight_Planned / {rows}")) == {"1": 110}


def test_an_orders_weight_counts_once():
    text = "Order,Location,Qty,Order weight / 1,1-1,2,9 / 1,1-2,3,9 / 2,1-1,1,4"
    assert loads(read(text)) == {"1": 9, "2": 4}


def test_each_limit_sums_its_column():
    text = "Order,Location,Qty,Line weight,Unit volume,Slots / 1,1-1,2,5,3,1 / 1,1-2,3,7,0.5,2"
    instance = read(text, limits={"line weight": 40, "volume": 70, "Slots": 8, "Qty": 9})
    assert instance.limits == {"line weight": 40, "volume": 70, "Slots": 8, "Qty": 9}
    (order,) = instance.orders
    assert (order.load, order.loads) == (
        5,
        {"line weight": 12, "volume": 7.5, "Slots": 3, "Qty": 5},
    )
    assert loads(read(text, limits={"Unit volume": 70})) == {"1": 12}


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"Litres": 5}, "--limit Litres names no column"),
        ({"Vol": 0}, "--limit Vol is 0"),
        ({"Vol": 5}, "row 3: the Vol 'big' is not a number"),
    ],
)
def test_bad_limits(limits, message):
    with pytest.raises(jp.InputError, match=re.escape(message)):
        read("Order,Location,Vol / 1,1-1,2 / 2,1-2,big", limits=limits)


def test_pick_lists_get_the_whole_location_and_further_columns():
    built = read("Auftrag,Gang,Fach,Ebene,Seite,Farbe / 1,2,3,C,L,rot / 1,2,3,A,R,", show="farbe")
    assert names(built) == ["2-3-C-L", "2-3-A-R"]
    assert built.source.shown == {"Farbe": {"1": ("rot", "")}}
    coded = read("Order,Location,Level / 1,02-03,C / 1,02-04,A")
    assert coded.source.shown == {"Level": {"1": ("C", "A")}}
    assert read("Order,Location,Level / 1,02-03-C,C / 1,02-04-A,A").source.shown is None


def test_unusable_lines_are_skipped_on_request_and_kept_with_their_wave():
    text = "Day,Order,Location,Qty / Mo,a,1-1,1 / Tu,b,2-2,1 / Tu,b,,1 / Tu,c,3-3,x / Mo,,1-2,1"
    with pytest.raises(jp.InputError, match=r"3 rows are wrong.*--skip-unusable"):
        read(text)
    with pytest.warns(jp.InputWarning, match="row 4, 5, 6"):
        waves = jp.read_waves(
            "lines.csv", "Day", aisles=6, cells=20, capacity=9, skip_unusable=True
        )
    assert [spots(wave) for wave in waves.values()] == [{"a": "1-1"}, {"b": "2-2"}]
    assert [line[:2] for line in waves["Tu"].source.skipped] == [(4, "b"), (5, "c")]
    assert (waves["Mo"].source.incomplete, waves["Tu"].source.incomplete) == ((), ("b", "c"))


def test_skipping_answers_no_question_and_leaves_no_empty_plan():
    with pytest.raises(jp.InputError, match=r"row 2: .* may be 1.200 or 1200"):
        read("Order,Location,Qty / 1,1-1,1.200 / 2,1-1,3", skip_unusable=True)
    with pytest.raises(jp.InputError, match=r"row 2: .*DOCK") as error:
        read("Order,Location / 1,DOCK", skip_unusable=True)
    assert "--skip-unusable" not in str(error.value)


def test_options_for_tables_are_refused_for_other_files():
    jp.write_instance(read("Order,Location / 1,1-1"), "one.json")
    with pytest.raises(jp.InputError, match="Leave out --join"):
        jp.read("one.json", join=save("more.csv", "a,b / 1,2"))
    instance = jp.read("one.json", speed=2, pick_time=3, setup_time=4, pickers=5, objective="time")
    assert (instance.speed, instance.pick_time, instance.setup_time, instance.pickers) == (
        2,
        3,
        4,
        5,
    )
