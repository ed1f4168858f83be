"""The gap report's figures, and what its tables show of them."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from jobprp_milp.files import write_text
from jobprp_milp.settings import Settings
from jobprp_milp.solvers.backends.milp import SOLVER_NAMES
from jobprp_milp.studies.gap import rendering as gap_formats
from jobprp_milp.studies.gap.rendering import Column, Table

FORMAT = 1
_MISSING = "-"


@dataclass(frozen=True, kw_only=True)
class GapRow:
    """One instance on one solver. Gaps are shares; a figure that is not known is None."""

    instance: str
    orders: int
    addresses: int  # with the depot: the thesis's NA
    solver: str
    ilp_bound: float | None
    ilp_objective: float | None
    ilp_gap: float | None
    ilp_seconds: float | None
    gga_best: float
    gga_mean: float
    gga_deviation: float
    gga_seconds: float  # the mean of a run
    gga_gap: float | None  # of the GGA's best to the ILP's bound (thesis, section 7.4)
    optimum: float | None  # None without a proof: it then lies from lower_bound to best_known
    optimum_method: str
    lower_bound: float
    best_known: float
    gga_true_gap: float | None  # of the GGA's best to the optimum
    gga_mean_true_gap: float | None
    note: str  # why figures of the ILP are missing


@dataclass(frozen=True, repr=False)
class GapReport:
    """What `gap_report` returns. It prints as a table."""

    rows: tuple[GapRow, ...]
    settings: Settings
    seeds: tuple[int, ...]
    warm_start: bool
    complete: bool  # False after Ctrl-C

    def render(self, form: str = "text", width: int | None = None) -> str:
        """The report as text, markdown, csv, json or latex. Text is split to fit `width`."""
        renderers: dict[str, Callable[[], str]] = {
            "text": lambda: gap_formats.text(self._table(), width),
            "markdown": lambda: gap_formats.markdown(self._table()),
            "latex": lambda: gap_formats.latex(self._table()),
            "csv": lambda: gap_formats.csv(["format", *GapRow.__annotations__], self._records()),
            "json": lambda: gap_formats.json(self.to_dict()),
        }
        return renderers[gap_formats.checked(form)]()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a .txt, .md, .csv, .json or .tex file."""
        write_text(path, self.render(gap_formats.form_of(Path(path))))

    def to_dict(self) -> dict[str, Any]:
        """The settings and the rows as JSON data."""
        settings = asdict(self.settings)
        kept = ("time_limit", "strengthen", "population", "parents", "generations", "threads")
        used = {name: settings[name] for name in kept}
        used |= {"seeds": list(self.seeds), "warm_start": self.warm_start}
        rows = [asdict(row) for row in self.rows]
        return {"format": FORMAT, "complete": self.complete, "settings": used, "rows": rows}

    def __repr__(self) -> str:
        return self.render().rstrip()

    def _repr_markdown_(self) -> str:
        return self.render("markdown")

    def _records(self) -> list[list[Any]]:
        return [[FORMAT, *asdict(row).values()] for row in self.rows]

    def _table(self) -> Table:
        columns = [
            Column(group, title, [cell(row) for row in self.rows], title in ("Instance", "Solver"))
            for group, title, cell in _COLUMNS
        ]
        return Table(columns, self._caption(), self._notes())

    def _caption(self) -> str:
        if not self.rows:
            return "No instance was finished."
        settings, runs = self.settings, len(self.seeds)
        model = "Model 1, strengthened," if settings.strengthen else "Model 1"
        start = "from the GGA's best plan" if self.warm_start else "with no start"
        methods = " and ".join(sorted({row.optimum_method for row in self.rows}))
        return (
            f"NA: addresses, with the depot. ILP: {model} {start}, for up to "
            f"{settings.seconds:g} s. GGA: {runs} seed{'s' * (runs > 1)}; the time is per run, and "
            "its gap is that of its best to the ILP's bound. "
            f"Optimum: by method {methods}, with the true gap of the GGA's best."
        )

    def _notes(self) -> list[str]:
        notes = [f"{row.instance}, ILP: {row.note}" for row in self.rows if row.note]
        notes += [
            f"{row.instance}: no proof in time. The optimum is from {_distance(row.lower_bound)} "
            f"to {_distance(row.best_known)}."
            for row in self.rows
            if row.optimum is None
        ]
        notes += ["Interrupted: the other instances were not run."] * (not self.complete)
        return list(dict.fromkeys(notes))


def _distance(value: float | None) -> str:
    return _MISSING if value is None else f"{value:.6f}".rstrip("0").rstrip(".")


def _fixed(value: float | None, digits: int, factor: int = 1) -> str:
    return _MISSING if value is None else f"{value * factor:.{digits}f}"


_COLUMNS: list[tuple[str, str, Callable[[GapRow], str]]] = [
    ("", "Instance", lambda row: row.instance),
    ("", "NA", lambda row: str(row.addresses)),
    ("", "Solver", lambda row: SOLVER_NAMES[row.solver]),
    ("ILP", "bound", lambda row: _distance(row.ilp_bound)),
    ("ILP", "objective", lambda row: _distance(row.ilp_objective)),
    ("ILP", "gap %", lambda row: _fixed(row.ilp_gap, 2, 100)),
    ("ILP", "time s", lambda row: _fixed(row.ilp_seconds, 1)),
    ("GGA", "best", lambda row: _distance(row.gga_best)),
    ("GGA", "mean", lambda row: _fixed(row.gga_mean, 1)),
    ("GGA", "SD", lambda row: _fixed(row.gga_deviation, 1)),
    ("GGA", "time s", lambda row: _fixed(row.gga_seconds, 3)),
    ("GGA", "gap %", lambda row: _fixed(row.gga_gap, 2, 100)),
    ("Optimum", "proven", lambda row: _distance(row.optimum)),
    ("Optimum", "GGA gap %", lambda row: _fixed(row.gga_true_gap, 2, 100)),
]
