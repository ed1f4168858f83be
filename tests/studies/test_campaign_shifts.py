"""Campaigns under the time objective, and a worker's standard input."""

import csv
import subprocess
import sys
from dataclasses import replace

import pytest
from report_support import shift_instance

import jobprp_milp as jp
from jobprp_milp.studies.campaign.bench import Campaign, run_campaign
from jobprp_milp.studies.campaign.tasks import perform


def in_this_process(tasks):
    for task in tasks:
        yield task, perform(task.instance, task.settings)


def test_gaps_are_in_time_and_a_changed_shift_is_noticed(tmp_path):
    files = [tmp_path / "kept.json", tmp_path / "late.json"]
    jp.write_instance(shift_instance(), files[0])
    jp.write_instance(shift_instance(first_due=20), files[1])
    (best := tmp_path / "best.csv").write_text("file,best_known\nkept,500\nlate,500\n")
    campaign = Campaign(files, ["auto"], [0], jp.Settings(time_limit=0.5, threads=1), {}, best)
    run_campaign(campaign, tmp_path / "out", in_this_process)
    with (tmp_path / "out" / "results.csv").open(newline="") as file:
        kept, late = csv.DictReader(file)
    assert (kept["objective"], kept["late"]) == ("time", "0")
    assert float(kept["best_known_gap"]) == pytest.approx(float(kept["time"]) / 500 - 1)
    assert (late["status"], late["late"], late["best_known_gap"]) == ("late", "1", "")

    changes = {"pickers": 3}, {"limits": {"volume": 6}}, {"objective": "distance"}, {"speed": 1}
    for other in [shift_instance(401), *(replace(shift_instance(), **each) for each in changes)]:
        jp.write_instance(other, files[0])
        with pytest.raises(jp.InputError, match="has changed"):
            run_campaign(campaign, tmp_path / "out", in_this_process)


def test_a_worker_reads_its_tasks_apart_from_standard_input_once_scipy_is_loaded():
    script = (
        "import os, sys\nfrom jobprp_milp.studies.campaign.worker import _take_input\n"
        "pipe = _take_input()\nprint('scipy.linalg' in sys.modules, os.read(0, 9), pipe.read())"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], input="task", text=True)
    assert printed == "True b'' b'task'\n"
