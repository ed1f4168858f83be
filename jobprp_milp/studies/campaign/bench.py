"""A campaign: every instance with every method and seed, each exactly once."""

import re
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

from jobprp_milp.errors import InputError, TooLargeError
from jobprp_milp.settings import Settings
from jobprp_milp.studies.campaign.best_known import best_known_values
from jobprp_milp.studies.campaign.entries import Entry, read_entries
from jobprp_milp.studies.campaign.folder import MANIFEST, Folder, Key, Row, claimed
from jobprp_milp.studies.campaign.manifest import register
from jobprp_milp.studies.campaign.tasks import FAILED, Outcome, Runner, Task, failure

#: The most runs that one command takes.
MAX_RUNS = 1_000_000
#: Called with the runs that are done and the runs that are wanted.
OnProgress = Callable[[int, int], None]


@dataclass(frozen=True)
class Campaign:
    """What to run. `settings` holds for every run, but for its method and seed."""

    files: Sequence[Path]
    methods: Sequence[str]
    seeds: Sequence[int]
    settings: Settings
    reading: Mapping[str, Any] = field(default_factory=dict)  # keywords for `read`
    best_known: Path | None = None
    retry_failed: bool = False

    def __post_init__(self) -> None:
        for method in self.methods:
            replace(self.settings, method=method)  # Settings checks it.
        if (runs := len(self.files) * len(self.methods) * len(self.seeds)) > MAX_RUNS:
            raise TooLargeError(
                f"{runs:,} runs are over the limit of {MAX_RUNS:,}. Give fewer files or seeds."
            )


def run_campaign(
    campaign: Campaign, out: Path, runner: Runner, progress: OnProgress = lambda *_: None
) -> dict[Path, list[Row]]:
    """Do the runs that `out` lacks, and return the campaign's rows by the file's absolute path."""
    entries = read_entries(campaign.files, campaign.reading)
    best = best_known_values(campaign.best_known, [e.path for e in entries], campaign.reading)
    variants = list(product(dict.fromkeys(campaign.methods), dict.fromkeys(campaign.seeds)))
    with claimed(out):
        named = register(out / MANIFEST, entries, campaign.settings, campaign.reading)
        folder = Folder(out, {name: best[e.path] for name, e in named.items() if e.path in best})
        wanted = [Key(name, *variant) for name in named for variant in variants]
        missing = [key for key in wanted if _is_missing(folder, key, campaign.retry_failed)]
        for key in missing:
            folder.rows.pop(key, None)
        folder.write_results()
        progress(len(wanted) - len(missing), len(wanted))
        try:
            with closing(_outcomes(missing, named, campaign.settings, runner)) as outcomes:
                for done, (key, outcome) in enumerate(outcomes, len(wanted) - len(missing) + 1):
                    folder.add(key, outcome)
                    progress(done, len(wanted))
        finally:
            folder.write_results()
    return {
        entry.path: [folder.rows[Key(name, *variant)] for variant in variants]
        for name, entry in named.items()
    }


def parse_seeds(text: str) -> list[int]:
    """The seeds of `1-30` or `1,2,7-9`."""
    seeds: dict[int, None] = {}
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,10})\s*(?:-\s*(\d{1,10})\s*)?", part)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not span or span[-1] >= 2**31:
            raise InputError(
                f"--seeds is {text!r}. Give numbers from 0 to {2**31 - 1} and rising ranges, "
                "such as 1-30 or 1,2,7-9."
            )
        if len(seeds) + len(span) > MAX_RUNS:
            raise TooLargeError(f"--seeds {text} has over {MAX_RUNS:,} seeds. Give fewer.")
        seeds.update(dict.fromkeys(span))
    return list(seeds)


def _is_missing(folder: Folder, key: Key, retry_failed: bool) -> bool:
    row = folder.rows.get(key)
    return row is None or key in folder.unread or (retry_failed and row.status == FAILED)


def _outcomes(
    keys: list[Key], entries: Mapping[str, Entry], settings: Settings, runner: Runner
) -> Generator[tuple[Key, Outcome], None, None]:
    tasks = []
    for key in keys:
        entry = entries[key.instance]
        if entry.error:
            yield key, failure(entry.error) | {"unread": True}
        else:
            chosen = replace(settings, method=key.method, seed=key.seed)
            tasks.append(Task(key.instance, entry.instance, chosen))
    with closing(runner(tasks)) as outcomes:
        for task, outcome in outcomes:
            yield Key(task.name, task.settings.method, task.settings.seed), outcome
