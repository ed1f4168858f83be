"""Results as pandas DataFrames."""

from types import ModuleType
from typing import TYPE_CHECKING

from jobprp_milp.errors import JobprpError
from jobprp_milp.plan import Result
from jobprp_milp.reports.picks import batch_row, pick_lists

if TYPE_CHECKING:
    import pandas


def batch_frame(result: Result) -> "pandas.DataFrame":
    """A row per batch: its counts, load and distance, and the ids of its orders."""
    frame = _pandas().DataFrame([batch_row(pick_list) for pick_list in pick_lists(result)])
    return frame.assign(order_ids=[batch.orders for batch in result.plan.batches])


def pick_frame(result: Result) -> "pandas.DataFrame":
    """A row per order line, in walking order."""
    picks = [pick for pick_list in pick_lists(result) for pick in pick_list.picks]
    return _pandas().DataFrame(picks)


def _pandas() -> ModuleType:
    try:
        import pandas
    except ImportError:
        raise JobprpError(
            "tables as DataFrames need pandas. Run: pip install 'jobprp-milp[pandas]'"
        ) from None
    return pandas
