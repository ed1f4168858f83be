"""The promised names, the packages' independence, and the cache of compiled code."""

import os
import subprocess
import sys
from collections import Counter

from support import ROOT

import jobprp_milp as jp

KERNEL = """
from demo.helper import number
from metaheuristic.kernel.compiled import kernel

@kernel
def doubled():
    return 2 * number()
"""
HELPER = """
from metaheuristic.kernel.compiled import inner

@inner
def number():
    return {}
"""


def test_every_public_name_loads_and_is_in_the_manual():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert sorted(jp.__all__) == sorted(name for names in jp._HOMES.values() for name in names)
    for name in jp.__all__:
        assert getattr(jp, name).__doc__
        assert f"`{name}" in page


def test_metaheuristic_needs_nothing_from_the_library():
    files = list((ROOT / "metaheuristic").rglob("*.py"))
    assert files
    assert not [file for file in files if "jobprp_milp" in file.read_text(encoding="utf-8")]


def test_a_changed_helper_recompiles_a_cached_kernel(tmp_path):
    (package := tmp_path / "demo").mkdir()
    (package / "main.py").write_text(KERNEL)
    command = [sys.executable, "-B", "-c", "from demo.main import doubled; print(doubled())"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for number in (1, 2):
        (package / "helper.py").write_text(HELPER.format(number))
        printed = subprocess.check_output(command, cwd=tmp_path, env=environment)
        assert int(printed) == 2 * number
    assert list((tmp_path / "cache").rglob("*.nbi"))


def test_no_folder_has_more_than_14_modules():
    roots = ("jobprp_milp", "metaheuristic", "tests")
    folders = Counter(file.parent for root in roots for file in (ROOT / root).rglob("*.py"))
    assert {folder: count for folder, count in folders.items() if count > 14} == {}
