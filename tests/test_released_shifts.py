"""The files that releases have written since they know shifts and saved options."""

import pytest
from support import ROOT

import jobprp_milp as jp

RELEASES = sorted(file.parent for file in (ROOT / "tests" / "released").glob("*/shift.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_a_shift_and_its_plan(release):
    instance, plan = jp.read(release / "shift.json"), jp.read_plan(release / "shift-plan.json")
    assert (instance.limits, instance.pickers, instance.objective) == ({"volume": 70}, 2, "time")
    assert (instance.orders[0].due, instance.orders[1].due) == (600, None)
    assert jp.check(instance, plan) == []
    assert {batch.picker for batch in plan.batches} == {1, 2}
    assert plan.time == pytest.approx(jp.solve(instance).time)


def test_saved_options(release):
    saved = jp.read(release / "levels.csv", config=release / "site.toml")
    assert saved == jp.read(release / "levels.csv", capacity=4, aisles=6, cells=20)
