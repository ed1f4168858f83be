"""`jobprp bench --scheduler` on a real Dask scheduler and workers, all on loopback."""

import json
import signal
import socket
import subprocess
from contextlib import ExitStack, suppress

import pytest
from campaign_support import jobprp, plans, results, running, values, wait_until, write_instances
from support import brute_force, random_instance

import jobprp_milp as jp
from jobprp_milp.studies.campaign import cluster

distributed = pytest.importorskip("distributed", reason="the extra `cluster` is not installed")
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
GGA = "--method", "gga", "--generations", 200


class Cluster:
    """Its processes work in a folder of their own, where no relative path leads to a file."""

    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", "address.json")
        self.address = wait_until(self._announced)

    def add_worker(self, *words):
        return self._start(
            "worker", self.address, "--nthreads", 1, "--local-directory", ".", *words
        )

    def wait_for_workers(self, count):
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=180)

    def _announced(self):
        with suppress(OSError, ValueError):
            return json.loads((self._folder / "address.json").read_text())["address"]

    def _start(self, role, *words):
        options = {"module": f"distributed.cli.dask_{role}", "cwd": self._folder}
        return self._stack.enter_context(running(*words, *LOOPBACK, **options))


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with ExitStack() as stack:
        started = Cluster(stack, tmp_path_factory.mktemp("cluster"))
        nanny = started.add_worker()  # As usual. It makes the worker's process a daemon.
        yield started
        nanny.send_signal(signal.SIGINT)
        nanny.wait(60)


def test_a_killed_worker_costs_nothing_and_values_equal_local_ones(dask, tmp_path):
    doomed = dask.add_worker("--no-nanny")
    dask.wait_for_workers(2)
    files = write_instances(tmp_path, orders=25)
    command = "bench", *GGA, "--seeds", "1-40", "--out"
    names, out = [file.name for file in files], tmp_path / "dask"
    with running(*command, out, *names, "--scheduler", dask.address, cwd=tmp_path) as process:
        wait_until(lambda: len(plans(out)) >= 5)
        doomed.kill()
        assert len(plans(out)) < 80
        assert process.wait(180) == 0
    assert jobprp(*command, tmp_path / "local", *files) == 0
    assert len(results(out)) == 80
    assert values(out) == values(tmp_path / "local")


def test_the_ilp_starts_its_solver_from_a_worker(dask, tmp_path):
    instance, out = random_instance(3, orders=4, lines=2), tmp_path / "out"
    jp.write_instance(instance, tmp_path / "tiny.json")
    command = "bench", tmp_path / "tiny.json", "--method", "ilp", "--out", out
    assert jobprp(*command, "--scheduler", dask.address) == 0
    (row,) = results(out)
    assert (row["status"], float(row["distance"])) == ("optimal", brute_force(instance))
    assert json.loads((out / row["plan"]).read_text())["details"]["solver"] == "highs"


def test_a_lost_scheduler_marks_no_run_as_failed(tmp_path):
    out = tmp_path / "out"
    with ExitStack() as stack:
        dask = Cluster(stack, tmp_path)
        command = "bench", *write_instances(tmp_path / "data"), *GGA, "--out", out
        with running(*command, "--scheduler", dask.address, stderr=subprocess.PIPE) as process:
            wait_until((out / "results.csv").exists)
            dask.scheduler.kill()
            assert process.wait(120) == 2
            message = process.stderr.read().decode()
    assert "connection to the Dask scheduler is lost" in message
    assert "Traceback" not in message
    assert results(out) == []


def test_no_scheduler_is_a_clear_error(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        command = "bench", *write_instances(tmp_path), "--out", tmp_path / "out"
        assert jobprp(*command, "--scheduler", address) == 2
    assert "no Dask scheduler answers" in capsys.readouterr().err
