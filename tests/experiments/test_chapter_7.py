"""The scripts for Table 7.2, its figures and the performance profile, on a few instances."""

import csv
import os
import shutil
import subprocess
import sys

import pytest
from support import BENCHMARKS, ROOT, benchmark_rows, needs_benchmarks

pytestmark = needs_benchmarks


@pytest.fixture
def run(tmp_path):
    """Runs a script on a folder laid out as the authors' repository is."""
    clone = tmp_path / "JOBPRP"
    shutil.copytree(BENCHMARKS / "thesis", clone / "heuristic" / "reduced_instances" / "henn")

    def script(name, *words):
        command = [sys.executable, ROOT / "experiments" / name, clone, *map(str, words)]
        environment = os.environ | {"JOBPRP_RESULTS": str(tmp_path)}
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return script


def test_table_7_2_and_its_figures(run, tmp_path):
    options = "--every", 32, "--seeds", "1-2", "--method", "partition", "--jobs", 1
    printed = run("table_7_2.py", *options, "--time-limit", 60, "--work", tmp_path / "work")
    assert "gives the thesis's value on 2 of 2" in printed
    with (tmp_path / "table_7_2.csv").open() as file:
        lines = list(csv.DictReader(file))
    assert [line["instance"] for line in lines] == ["abc1/29s-40-30", "ran1/29s-40-30"]
    for line, known in zip(lines, benchmark_rows("thesis-table-7-2.csv")[::32], strict=True):
        assert line["best_46"] == line["bound_46"] == known["optimum"]
        assert line["best_45"] == line["bound_45"] == known["optimum_rear_gap_0"]
        assert float(line["best_45"]) <= float(line["gga_45"]) < float(line["gga_46"])
    run("figures.py")
    assert sorted(path.stem[-1] for path in tmp_path.glob("figure_7_*.png")) == ["1", "3", "5"]


def test_the_profile_counts_only_proofs(run, tmp_path):
    rows = [row for row in benchmark_rows() if row["routing"] == "optimal"]
    quick = [row for row in rows if row["file"].startswith("thesis") and row["seconds"]]
    quick = [row["file"] for row in quick if float(row["seconds"]) < 0.5][:3]
    (tmp_path / "exact_thesis.csv").write_text(
        "file,status,seconds\n"
        f"{quick[0]},optimal,0.001\n{quick[1]},optimal,3\n{quick[2]},feasible,7\n"
    )
    # Within 1 s, within 7 s, in all, fastest; and (1.001 * 4 * 8) ** (1 / 3) - 1.
    assert "| jobprp --method bpc | 1 | 2 | 2 | 1 | 2.18 s |" in run("performance_profile.py")
