"""What a reader finds in a file, before the user's options make it an instance."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from jobprp_milp.errors import JobprpError
from jobprp_milp.formats.options import ReadOptions
from jobprp_milp.problem import Instance, Order
from jobprp_milp.warehouse.layout import Layout


class Draft(NamedTuple):
    """An instance that is not yet checked: an option may still raise its capacity."""

    orders: Sequence[Order]
    layout: Layout
    capacity: float | None = None
    max_orders: int | None = None
    routing: str = "optimal"
    oversize_alone: bool = False
    name: str = ""

    def complete(self, options: ReadOptions, name: str) -> Instance:
        """The instance, with the cart and the routing of `options`. Errors call it `name`."""
        try:
            return Instance(
                self.orders[: options.first],
                self.layout,
                self.capacity if options.capacity is None else options.capacity,
                self.max_orders if options.max_orders is None else options.max_orders,
                options.routing or self.routing,
                options.oversize_alone or self.oversize_alone,
                self.name or name,
            )
        except JobprpError as error:
            cause = str(error).removeprefix(f"{self.name or name}: ")
            raise type(error)(f"{name}: {cause}") from None


def companion(path: Path, name: str) -> Path | None:
    """The file `name` beside `path`, in any letter case and perhaps gzipped, if there is one."""
    if (exact := path.with_name(name)).is_file():
        return exact
    names = name.lower(), f"{name.lower()}.gz"
    return next(
        (file for file in sorted(path.parent.iterdir()) if file.name.lower() in names), None
    )
