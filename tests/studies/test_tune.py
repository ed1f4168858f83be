"""`jobprp tune`."""

import json
import shutil
from statistics import fmean

import pytest
from campaign_support import jobprp, write_instances

import jobprp_milp as jp
from jobprp_milp.studies.campaign.tuning import THESIS, Tuner, split

pytest.importorskip("optuna", reason="the extra `tune` is not installed")


def tuned(trials, seed=0):
    """A tuner for a made-up GGA that does best with a population of 100, and the runs it asked."""
    asked = []

    def runner(tasks):
        asked.extend(tasks)
        for task in tasks:
            distance = 1000 + abs(task.settings.population - 100)
            yield task, {"status": "feasible", "distance": distance, "seconds": 1}

    tuner = Tuner({"a": b"", "b": b""}, [1, 2], jp.Settings(seed=seed), runner)
    for _ in range(trials):
        tuner.step()
    return tuner, asked


def test_trials_stay_in_the_domain_of_section_7_3_and_find_its_best():
    tuner, _ = tuned(60)
    assert (tuner.trials[0].parameters, tuner.trials[0].change) == ((340, 120), 0)
    for population, parents in (trial.parameters for trial in tuner.trials):
        assert population in range(40, 401, 10)
        assert parents in range(10, population // 2 + 11, 10)
    assert tuner.best.parameters.population == 100


def test_the_same_seed_gives_the_same_trials():
    assert tuned(12)[0].trials == tuned(12)[0].trials != tuned(12, seed=1)[0].trials


def test_the_check_shares_no_instance_or_seed_with_the_tuning():
    tuner, asked = tuned(5)
    asked.clear()
    check = tuner.check({"c": b"", "d": b""})
    assert {(task.name, task.settings.seed) for task in asked} == {
        (name, seed) for name in "cd" for seed in (3, 4)
    }
    assert check.change == pytest.approx(tuner.best.change)
    assert check.change < 0


def test_a_copy_of_an_instance_is_not_held_out(tmp_path):
    (file,) = write_instances(tmp_path, count=1)
    copy = shutil.copy(file, tmp_path / "copy.json")
    with pytest.raises(jp.InputError, match="two different instances"):
        split([file, copy], {}, 0.5, 0)


def test_the_command_reports_real_runs_on_held_out_files(tmp_path, capsys):
    files = write_instances(tmp_path, count=4, orders=20)
    command = "tune", *files, "--trials", 4, "--seeds", "1-2", "--generations", 5, "--jobs", 1
    assert jobprp(*command, "--holdout", 0.5, "--json") == 0
    report = json.loads(capsys.readouterr().out)
    assert sorted([*report["tuned_on"], *report["held_out"]]) == [file.name for file in files]
    assert (len(report["held_out"]), len(report["trials"])) == (2, 4)
    best = {name: report[name] for name in ("population", "parents")}
    for name, scores in report["held_out"].items():
        instance = jp.read(tmp_path / name)
        for kind, chosen in {"thesis": THESIS._asdict(), "tuned": best}.items():
            runs = [
                jp.solve(instance, method="gga", generations=5, seed=s, **chosen) for s in (3, 4)
            ]
            assert scores[kind]["distance"] == fmean(run.distance for run in runs)

    assert jobprp(*command, "--holdout", 0.5) == 0
    assert "--population {population} --parents {parents}".format(**best) in capsys.readouterr().out


@pytest.mark.parametrize("words", [["--holdout", 1], ["--trials", 0], ["--seeds", "x"]])
def test_bad_options_are_named(tmp_path, capsys, words):
    assert jobprp("tune", *write_instances(tmp_path), *words) == 2
    assert f"{words[0]} is" in capsys.readouterr().err
