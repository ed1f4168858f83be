"""A campaign's instances: reading them, and telling them apart by name and by content."""

import hashlib
import json
import os
import pickle
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from jobprp_milp.errors import InputError, JobprpError
from jobprp_milp.problem import Instance


class Entry(NamedTuple):
    """One file: its instance, or why it cannot be read."""

    path: Path  # absolute
    instance: bytes = b""  # pickled
    fingerprint: str = ""
    error: str = ""


def read_entries(files: Iterable[Path], options: Mapping[str, Any]) -> list[Entry]:
    """Read each file once. One that is faulty stops no other, unless all are."""
    from jobprp_milp.formats import read

    entries = []
    for path, given in {Path(os.path.abspath(file)): file for file in files}.items():
        if not path.is_file():
            raise InputError(f"{given}: there is no such file. Check the path.")
        try:
            instance = read(given, **options)
        except JobprpError as error:
            entries.append(Entry(path, error=str(error)))
        else:
            entries.append(Entry(path, pickle.dumps(instance), _fingerprint(instance)))
    if all(entry.error for entry in entries):
        raise InputError(entries[0].error if entries else "there are no files. Give at least one.")
    return entries


def short_names(paths: Sequence[Path], taken: Collection[str] = ()) -> list[str]:
    """File names, with as many folders as it takes to tell them apart and from those `taken`."""
    for depth in range(1, max((len(path.parts) for path in paths), default=0)):
        names = ["/".join(path.parts[1:][-depth:]) for path in paths]
        if len(set(names) - set(taken)) == len(paths):
            return names
    return [f"{len(taken) + number}/{path.name}" for number, path in enumerate(paths, 1)]


def _fingerprint(instance: Instance) -> str:
    """The same for the same problem, wherever and however its file is stored."""
    orders = [
        (order.id, float(order.load), [int(place) for place in order.places])
        for order in instance.orders
    ]
    cart = float(instance.capacity or 0), int(instance.max_orders or 0)
    problem: list[Any] = [orders, instance.layout.to_dict(), cart, instance.routing]
    # Each further part joins only where it is used, so that older fingerprints still hold.
    if limits := {name: float(limit) for name, limit in instance.limits.items()}:
        loads = {name: [float(order.loads[name]) for order in instance.orders] for name in limits}
        problem.append([limits, loads])
    if instance.speed is not None:
        pace = [*map(float, (instance.speed, instance.pick_time, instance.setup_time))]
        dues = [None if order.due is None else float(order.due) for order in instance.orders]
        lines = [len(order.lines) for order in instance.orders]
        problem.append([pace, instance.crew, instance.objective, dues, lines])
    return hashlib.sha256(json.dumps(problem, sort_keys=True).encode()).hexdigest()
