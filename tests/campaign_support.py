"""What the tests of campaigns share."""

import csv
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

import jobprp_milp as jp
from jobprp_milp.cli import main


def write_instances(folder, count=2, orders=12):
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"wave{seed}.json" for seed in range(count)]
    for seed, path in enumerate(paths):
        jp.write_instance(jp.generate(orders, 12, seed=seed, min_lines=2, max_lines=5), path)
    return paths


def jobprp(*words):
    """Run the command in this process, and return its exit status."""
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, words)))
    return ended.value.code


@contextmanager
def running(*words, module="jobprp_milp", **options):
    """A command in a process of its own, which does not outlive the block."""
    process = subprocess.Popen([sys.executable, "-m", module, *map(str, words)], **options)
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


def results(out):
    with (out / "results.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def values(out):
    """Everything about the runs that must not depend on where and when they ran."""
    return [{key: value for key, value in row.items() if key != "seconds"} for row in results(out)]


def plans(out):
    """The finished runs' files, each with the time when it was written."""
    return {path: path.stat().st_mtime_ns for path in out.glob("plans/**/[!.]*-*.json")}


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return found
