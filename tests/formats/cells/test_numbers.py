import pytest

from jobprp_milp.formats.cells.numbers import Stored, decimal_mark, parse_number, parse_whole


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5", 1.5),
        ("1,5", 1.5),
        ("0,125", 0.125),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\xa0234", 1234),
        ("1'234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1,2E+02", 120),
        ("−2", -2),
        ("１．５", 1.5),
        (Stored("1.234"), 1.234),
    ],
)
def test_numbers_with_one_reading_need_no_mark(text, value):
    assert parse_number(text, None) == value


def test_a_thousand_or_a_fraction_depends_on_the_mark():
    assert (parse_number("1,234", ","), parse_number("1,234", ".")) == (1.234, 1234)
    with pytest.raises(ValueError, match=r"may be 1\.234 or 1234"):
        parse_number("1,234", None)


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_000", "1,2,3", "3 pcs", "0x10"])
def test_other_text_is_no_number(text):
    with pytest.raises(ValueError, match=r"not a number|too large"):
        parse_number(text)


def test_whole_numbers():
    assert [parse_whole(text) for text in ("3", "03", "3.0", "3,00")] == [3] * 4
    with pytest.raises(ValueError, match="whole"):
        parse_whole("3.5")


def test_the_mark_follows_the_evidence_before_the_separator():
    assert decimal_mark(["1.234", "2,5"], ".") == ","
    assert decimal_mark(["1,234", "7"], ",") == ","
    assert decimal_mark(["1.234", "7"], ",") is None
    assert decimal_mark(["1.5", "2,5"], ".") is None
