"""What a release promises to programs, as a list of facts: each may be added to, none may go.

`python tests/surface.py FOLDER` saves the list of the installed version, with pickles of its
objects and a gap report.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import pickle
import pkgutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import pyomo.environ as pyo
import typer

import jobprp_milp as jp
from jobprp_milp import cli

POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def small_instance():
    return jp.generate(orders=3, capacity=4, seed=1, min_lines=1, max_lines=2)


def small_report():
    return jp.gap_report(small_instance(), seeds=[1], time_limit=10)


def exports():
    """`package:name` for each name in an `__all__`, and for each public class where it was made."""
    packages = [jp, import_module("metaheuristic")]
    for root in packages[:]:
        found = pkgutil.walk_packages(root.__path__, f"{root.__name__}.")
        packages += [import_module(module.name) for module in found if module.ispkg]
    names = {f"{package.__name__}:{name}" for package in packages for name in package.__all__}
    report = small_report()
    kinds = [getattr(jp, name) for name in jp.__all__] + [type(report), type(report.rows[0])]
    return sorted(names | {f"{kind.__module__}:{kind.__name__}" for kind in kinds})


def parameters(name, function):
    for position, item in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({item.name})"
        if item.kind in POSITIONAL:
            yield f"{name}({item.name}) is argument {position}"
        if item.default is not item.empty:
            plain = isinstance(item.default, str | int | float | tuple | range | None)
            yield f"{name}({item.name}={item.default!r})" if plain else f"{name}({item.name}=...)"


def signatures(report):
    things = {name: getattr(jp, name) for name in jp.__all__}
    things |= {"GapReport": type(report), "GapRow": type(report.rows[0])}
    for name, thing in things.items():
        if isinstance(thing, type) and issubclass(thing, Exception):
            yield from (f"{name} is a {base.__name__}" for base in thing.__mro__)
            continue
        yield from parameters(name, thing)
        if dataclasses.is_dataclass(thing):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))
        for member, value in inspect.getmembers(thing) if isinstance(thing, type) else ():
            if not member.startswith("_"):
                yield f"{name}.{member}"
                if inspect.isfunction(value) or inspect.ismethod(value):
                    yield from parameters(f"{name}.{member}", value)


def flags():
    for name, command in typer.main.get_command(cli._app(cli._COMMANDS)).commands.items():
        yield from (f"jobprp {name} {flag}" for item in command.params for flag in item.opts)


def keys(name, data):
    if isinstance(data, dict):
        for key, value in data.items():
            yield f"{name}.{key}"
            yield from keys(f"{name}.{key}", value)
    elif isinstance(data, list):
        for value in data:
            yield from keys(f"{name}[]", value)


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        cli.main([str(word) for word in words])
    return json.loads(out.getvalue())


def json_keys(report, folder):
    instance, orders, plan = small_instance(), folder / "orders.json", folder / "plan.json"
    jp.write_instance(instance, orders)
    yield from keys("instance", json.loads(orders.read_text()))
    for method in ("fifo", "gga", "partition", "ilp"):
        yield from keys(method, printed("solve", orders, "--json", "--method", method))
    jp.write({wave: jp.solve(instance, method="fifo") for wave in "ab"}, plan)
    yield from keys("waves", json.loads(plan.read_text()))
    yield from keys("gap", report.to_dict())
    bench = printed("bench", orders, "--method=fifo", "--seeds=1", "--json", "--out", folder / "b")
    yield from keys("bench", bench)
    yield from keys("campaign", json.loads((folder / "b" / "campaign.json").read_text()))


def components():
    instance = small_instance()
    models = {
        "plain": jp.build_model(instance),
        "strengthened": jp.build_model(instance, strengthen=True),
        "partition": jp.build_partition_model(instance),
    }
    for name, model in models.items():
        kinds = pyo.Set, pyo.RangeSet, pyo.Param, pyo.Var, pyo.Expression
        for part in model.component_objects((*kinds, pyo.Constraint, pyo.Objective)):
            yield f"{name} model: {part.ctype.__name__} {part.name}"


def facts():
    report = small_report()
    with tempfile.TemporaryDirectory() as folder:
        found = {*signatures(report), *flags(), *json_keys(report, Path(folder)), *components()}
    return sorted(found)


def save(folder):
    (folder / "surface.json").write_text(
        json.dumps({"exports": exports(), "facts": facts()}, indent=0) + "\n"
    )
    report, matrix = small_report(), jp.read(folder / "matrix.json")
    report.write(folder / "gap-report.json")
    results = [jp.solve(instance) for instance in (jp.read(folder / "blocks.json"), matrix)]
    (folder / "objects.pickle").write_bytes(pickle.dumps([*results, jp.Settings(seed=3), report]))


if __name__ == "__main__":
    save(Path(sys.argv[1]))
