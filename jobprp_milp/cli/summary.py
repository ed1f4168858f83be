"""A result in a few lines of text."""

from collections.abc import Mapping, Sequence

from jobprp_milp.console import printable
from jobprp_milp.errors import some
from jobprp_milp.plan import Result, relative_gap
from jobprp_milp.reports.summary import counted, gap_text, number

#: A plan of more batches is not listed.
_LISTED = 20


def summary(result: Result) -> str:
    """The batches, if they are few, and then the plan's figures."""
    instance, batches = result.instance, result.plan.batches
    lines = sum(len(order.lines) for order in instance.orders)
    size = f"{counted(len(instance.orders), 'order')}, {counted(lines, 'line')}"
    facts = [
        ("instance", f"{instance.name}: {size}"),
        ("method", f"{result.method}, {instance.routing} routing"),
        ("status", f"{result.status} ({result.stopped_by}, {result.seconds:.2f} s)"),
        ("batches", f"{len(batches):,}"),
        ("distance", number(result.distance)),
        ("lower bound", f"{number(result.lower_bound)} (gap {gap_text(result.gap)})"),
        ("saving", f"{result.saving:.1%} against FIFO ({number(result.fifo_distance)})"),
    ]
    if alone := [batch.orders[0] for batch in batches if batch.oversize]:
        facts.append(("oversize", f"sent alone: order {some(alone)}"))
    text = "\n".join(f"{name:<12} {value}" for name, value in facts)
    if len(batches) <= _LISTED:
        rows = [
            (str(index), number(batch.load), number(batch.distance), some(batch.orders, 8))
            for index, batch in enumerate(batches, 1)
        ]
        text = table([("batch", "load", "distance", "orders"), *rows], left=3) + "\n\n" + text
    return printable(text)


def waves_summary(waves: Mapping[str, Result]) -> str:
    """A row per wave, and their total."""
    head = ("wave", "orders", "batches", "distance", "bound", "gap", "FIFO", "saving", "status")
    rows = [_wave_row(name, [result]) for name, result in waves.items()]
    return printable(table([head, *rows, _wave_row("total", list(waves.values()))], left=0))


def _wave_row(name: str, results: Sequence[Result]) -> tuple[str, ...]:
    distance = sum(result.distance for result in results)
    bound = sum(result.lower_bound for result in results)
    fifo = sum(result.fifo_distance for result in results)
    return (
        name,
        f"{sum(len(result.instance.orders) for result in results):,}",
        f"{sum(len(result.plan.batches) for result in results):,}",
        number(distance),
        number(bound),
        gap_text(relative_gap(distance, bound)),
        number(fifo),
        f"{relative_gap(fifo, distance):.1%}",
        "optimal" if all(result.status == "optimal" for result in results) else "feasible",
    )


def table(rows: Sequence[Sequence[str]], left: int) -> str:
    """Columns flush right, but for column `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index == left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )
