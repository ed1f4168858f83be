"""`GapReport`: the figures, and the forms that they are written in."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jobprp_milp.files import write_text
from jobprp_milp.settings import Settings
from jobprp_milp.studies.gap import rendering
from jobprp_milp.studies.gap.records import GapRow, Trace
from jobprp_milp.studies.gap.wording import tabulate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1


@dataclass(frozen=True, repr=False)
class GapReport:
    """What `gap_report` returns. It prints as a table."""

    rows: tuple[GapRow, ...]
    settings: Settings
    seeds: tuple[int, ...]
    warm_start: bool
    complete: bool  # False after Ctrl-C
    traces: tuple[Trace, ...] = ()
    objective: str = "distance"  # under "time", all bounds and values are seconds

    def render(self, form: str = "text", width: int | None = None) -> str:
        """The report as text, markdown, csv, json or latex. Text fits `width`, by default 100."""
        renderers: dict[str, Callable[[], str]] = {
            "text": lambda: rendering.text(self._table(), width or rendering.WIDTH),
            "markdown": lambda: rendering.markdown(self._table()),
            "latex": lambda: rendering.latex(self._table()),
            "csv": lambda: rendering.csv(["format", *GapRow.__annotations__], self._records()),
            "json": lambda: rendering.json(self.to_dict()),
        }
        return renderers[rendering.checked(form)]()

    def plot(self) -> "Figure":
        """Each solver's bound over time against the GGA's plan and the optimum, by instance."""
        from jobprp_milp.studies.gap.plotting import draw

        return draw(self.rows, self.traces, self.objective)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a table (.txt, .md, .csv, .json, .tex), the plot (.png, .svg), or both (.html)."""
        form = rendering.form_of(Path(path))
        if form not in rendering.PICTURES.values():
            write_text(path, self.render(form))
            return
        from jobprp_milp.studies.gap.plotting import write_image, write_page

        if form == "page":
            write_page(self._table(), self.plot(), Path(path))
        else:
            write_image(self.plot(), Path(path))

    def to_dict(self) -> dict[str, Any]:
        """The settings, the rows and the traces as JSON data."""
        kept = ("time_limit", "strengthen", "population", "parents", "generations", "threads")
        used = {name: getattr(self.settings, name) for name in kept}
        used |= {"seeds": list(self.seeds), "warm_start": self.warm_start}
        options = self.settings.solver_options or {}
        used["solver_options"] = {name: str(value) for name, value in options.items()}
        return {
            "format": FORMAT,
            "complete": self.complete,
            "objective": self.objective,
            "settings": used,
            "rows": [asdict(row) for row in self.rows],
            "traces": [
                trace._asdict() | {"bounds": list(map(list, trace.bounds))} for trace in self.traces
            ],
        }

    def __repr__(self) -> str:
        return self.render().rstrip()

    def _repr_markdown_(self) -> str:
        return self.render("markdown")

    def _records(self) -> list[list[Any]]:
        return [[FORMAT, *asdict(row).values()] for row in self.rows]

    def _table(self) -> rendering.Table:
        table = tabulate(self.rows, self.settings, len(self.seeds), self.warm_start, self.complete)
        if self.objective == "time":
            return table._replace(caption=f"Bounds and plans are in seconds. {table.caption}")
        return table
