"""Names and numbers in addresses, as users spell them."""

import difflib
from collections.abc import Iterable

Address = int | float | str


def whole(value: Address) -> int | None:
    """The whole number that `3`, `3.0` or `"03"` stands for; None for anything else."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return int(number) if number.is_integer() and "_" not in str(value) else None


def aisle_key(name: Address) -> int | str:
    """What two spellings of an aisle's name have in common."""
    text = str(name).strip().casefold()
    number = whole(text) if text.replace(".", "", 1).isdigit() else None
    return text if number is None else number


def nearest_name(name: str, names: Iterable[str]) -> str:
    """The name that is most like `name`."""
    folded = {known.casefold(): known for known in names}
    return folded[difflib.get_close_matches(name.casefold()[:100], folded, 1, cutoff=0)[0]]
