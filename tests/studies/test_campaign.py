"""`jobprp bench` on local processes."""

import json
import shutil
import signal
import subprocess
from contextlib import nullcontext, suppress
from itertools import product

import psutil
import pytest
from campaign_support import jobprp, plans, results, running, values, wait_until, write_instances

import jobprp_milp as jp
from jobprp_milp.studies.campaign import local, tasks
from jobprp_milp.studies.campaign.bench import parse_seeds
from jobprp_milp.studies.campaign.best_known import best_known_values
from jobprp_milp.studies.campaign.folder import claimed

QUICK = "--method", "gga", "--population", 20, "--parents", 10, "--generations", 10
ENDLESS = "--method", "gga", "--generations", 1_000_000


@pytest.fixture
def files(tmp_path):
    return write_instances(tmp_path / "data")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def in_process(monkeypatch):
    """Spares the start of worker processes where they are not the point."""

    def run(given):
        yield from ((task, tasks.perform(task.instance, task.settings)) for task in given)

    monkeypatch.setattr(local, "local_runner", lambda *_: nullcontext(run))


def workers_of(process):
    return psutil.Process(process.pid).children()


def gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_row_and_a_plan_per_run(files, out, capsys):
    assert (
        jobprp("bench", *files, *QUICK, "--method", "dp,fifo", "--seeds", "1-2", "--out", out) == 0
    )
    rows = results(out)
    assert [(row["instance"], row["method"], row["seed"]) for row in rows] == list(
        product(["wave0.json", "wave1.json"], ["dp", "fifo", "gga"], "12")
    )
    for row in rows:
        instance = jp.read(files[0].parent / row["instance"])
        settings = {"population": 20, "parents": 10, "generations": 10, "seed": int(row["seed"])}
        alone = jp.solve(instance, method=row["method"], **settings)
        assert jp.read_plan(out / row["plan"]) == alone.plan
        assert (float(row["distance"]), row["status"]) == (alone.distance, alone.status)
        assert float(row["lower_bound"]) == alone.lower_bound
    manifest = json.loads((out / "campaign.json").read_text())
    assert (manifest["settings"]["parents"], manifest["settings"]["threads"]) == (10, 1)
    assert "numba" in manifest["environments"][0]["versions"]
    printed = capsys.readouterr()
    assert "12 of 12 runs done" in printed.err
    assert [line.split()[:2] for line in printed.out.splitlines()[1:4]] == [
        [method, "4"] for method in ("gga", "dp", "fifo")
    ]


def test_killed_again_and_again_it_ends_with_every_run_once(files, out, tmp_path, in_process):
    command = "bench", *files, *QUICK, "--seeds", "1-100", "--out"
    kept = {}
    for more in (0, 1, 25):
        with running(*command, out, "--jobs", 2) as process:
            wanted = len(kept) + more
            wait_until(lambda wanted=wanted: out.exists() and len(plans(out)) >= wanted)
            workers = workers_of(process)
        assert process.returncode == -signal.SIGKILL
        wait_until(lambda workers=workers: all(map(gone, workers)))
        assert plans(out).items() >= kept.items()
        kept = plans(out)
    assert 0 < len(kept) < 200
    assert jobprp(*command, out) == jobprp(*command, tmp_path / "undisturbed") == 0
    assert plans(out).items() >= kept.items()
    assert len(results(out)) == 200
    assert values(out) == values(tmp_path / "undisturbed")


def test_what_a_kill_can_leave_behind_is_mended(files, out, in_process):
    command = "bench", *files, *QUICK, "--seeds", "1-3", "--out", out
    jobprp(*command)
    before, (emptied, renamed, *_) = values(out), plans(out)
    emptied.write_text("")
    renamed.rename(renamed.with_name(".0123.partial.json"))
    (out / "results.csv").write_text((out / "results.csv").read_text()[:-30])
    assert jobprp(*command) == 0
    assert values(out) == before
    assert not list(out.rglob("*partial*"))


def test_ctrl_c_records_no_half_run(files, out):
    with running("bench", *files, *ENDLESS, "--out", out, stderr=subprocess.PIPE) as process:
        workers = wait_until(lambda: (out / "results.csv").exists() and workers_of(process))
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert b"run the same command to go on" in process.stderr.read()
    wait_until(lambda: all(map(gone, workers)))
    assert results(out) == []


def test_a_run_whose_process_keeps_dying_fails_alone(files, out):
    command = "bench", files[0], *ENDLESS, "--method", "fifo", "--jobs", 1, "--out", out
    with running(*command) as process:
        killed = set()
        for _ in range(2):
            (worker,) = wait_until(
                lambda: (out / "results.csv").exists() and set(workers_of(process)) - killed
            )
            worker.kill()
            killed.add(worker)
        assert process.wait(120) == 1
    fifo, gga = results(out)
    assert (fifo["status"], gga["status"]) == ("feasible", "failed")
    assert "died 2 times" in gga["error"]


def test_failures_are_recorded_and_stop_nothing(files, out, in_process, capsys):
    whole = files[1].read_text()
    files[1].write_text(whole[:50])
    command = "bench", *files, "--method", "ilp,dp", "--routing", "return", "--out", out
    assert jobprp(*command) == 1
    assert [row["status"] == "failed" for row in results(out)] == [False, True, True, True]
    assert "wave1.json" in results(out)[2]["error"]
    assert "3 of 4 runs failed" in capsys.readouterr().err

    refused = out / results(out)[1]["plan"]
    written = plans(out)[refused]
    files[1].write_text(whole)
    jobprp(*command)
    assert [row["status"] == "failed" for row in results(out)] == [False, True, False, True]
    assert plans(out)[refused] == written
    jobprp(*command, "--retry-failed")
    assert plans(out)[refused] > written
    assert len(results(out)) == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (["--time-limit", 5], "--time-limit was not given and is 5"),
        (["--generations", 11], "--generations was 10 and is 11"),
        (["--capacity", 20], "--capacity was not given and is 20"),
        (["--threads", 2], "--threads was 1 and is 2"),
    ],
)
def test_other_settings_are_refused(files, out, in_process, capsys, change, message):
    jobprp("bench", *files, *QUICK, "--out", out)
    before = results(out)
    assert jobprp("bench", *files, *QUICK, *change, "--seed", 1, "--out", out) == 2
    assert message in capsys.readouterr().err
    assert results(out) == before


def test_a_changed_file_is_refused(files, out, in_process, capsys):
    jobprp("bench", *files, *QUICK, "--out", out)
    write_instances(files[0].parent, orders=13)
    assert jobprp("bench", *files, *QUICK, "--out", out) == 2
    assert "has changed" in capsys.readouterr().err


def test_a_campaign_grows_and_survives_a_move(files, out, tmp_path, in_process):
    jobprp("bench", *files, *QUICK, "--out", out)
    kept = plans(out)
    shutil.move(files[0].parent, tmp_path / "moved")
    namesakes = write_instances(tmp_path / "more", count=1, orders=9)
    moved = sorted((tmp_path / "moved").iterdir())
    assert jobprp("bench", *moved, *moved, *namesakes, *QUICK, "--seeds", "0,5", "--out", out) == 0
    assert plans(out).items() >= kept.items()
    assert [(row["instance"], row["seed"]) for row in results(out)] == list(
        product(["more/wave0.json", "wave0.json", "wave1.json"], "05")
    )


def test_a_folder_in_use_or_of_other_results_is_left_alone(files, out, in_process, capsys):
    with claimed(out):
        assert jobprp("bench", *files, *QUICK, "--out", out) == 2
    assert "another campaign is running" in capsys.readouterr().err
    (out / "results.csv").write_text("mine")
    assert jobprp("bench", *files, *QUICK, "--out", out) == 2
    (out / "campaign.json").write_text("[]")
    assert jobprp("bench", *files, *QUICK, "--out", out) == 2
    assert (out / "results.csv").read_text() == "mine"


def test_gaps_to_best_known_values(files, out, tmp_path, in_process, capsys):
    (tmp_path / "best.csv").write_text("Instance;Best known\nwave0;100,5\n")
    jobprp("bench", *files, *QUICK, "--out", out, "--best-known", tmp_path / "best.csv", "--json")
    known, unknown = results(out)
    assert float(known["best_known_gap"]) == pytest.approx(float(known["distance"]) / 100.5 - 1)
    assert unknown["best_known_gap"] == ""
    printed = capsys.readouterr()
    assert "has no value for wave1.json" in printed.err
    (summary,) = json.loads(printed.out)["methods"]
    assert summary["mean_best_known_gap"] == float(known["best_known_gap"])


def test_a_best_known_value_must_be_for_the_same_problem(tmp_path):
    table, file = tmp_path / "best.csv", tmp_path / "abc" / "a.ord"
    table.write_text(
        "file,flags,routing,best_known\n"
        "ran/a.ord,,optimal,1\n"
        "abc/a.ord,--rear-gap 0,optimal,2\n"
        "abc/a.ord,,s-shape,3\n"
        "abc/a.ord,,optimal,4\n"
    )
    for reading, value in [({"rear_gap": 0.0}, 2), ({"routing": "s-shape"}, 3), ({}, 4)]:
        assert best_known_values(table, [file], reading) == {file: value}


@pytest.mark.parametrize(("cores", "threads", "processes"), [(8, 1, 8), (8, 3, 2), (2, 4, 1)])
def test_cores_are_not_oversubscribed(monkeypatch, cores, threads, processes):
    monkeypatch.setattr(local, "core_count", lambda: cores)
    with local.local_runner(threads) as runner:
        assert len(runner.args[0]) == processes


def test_seeds():
    assert parse_seeds("3, 1-4,9") == [3, 1, 2, 4, 9]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--seeds", "5-1"], "rising ranges"),
        (["--seeds", "one"], "--seeds is 'one'"),
        (["--seeds", "1-2000000000"], "Give fewer"),
        (["--seeds", "1", "--seed", "1"], "Give one"),
        (["--method", "ga"], "--method is 'ga'"),
        (["--jobs", 0], "--jobs is 0"),
        (["--capacity", 1], "heavier than the capacity"),
        (["absent.ord"], "absent.ord: there is no such file"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(files, out, capsys, words, message):
    assert jobprp("bench", *files, *words, "--out", out) == 2
    assert message in capsys.readouterr().err
    assert not out.exists()
