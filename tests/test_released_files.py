"""Files as each release wrote them still open, whole."""

import json
import pickle
import shutil
from dataclasses import replace
from importlib import import_module

import pytest
import surface
from support import ROOT

import jobprp_milp as jp
from jobprp_milp.cli import main

pytestmark = pytest.mark.parametrize(
    "release", sorted((ROOT / "tests" / "released").iterdir()), ids=lambda folder: folder.name
)


@pytest.mark.parametrize(("name", "optimum"), [("blocks", 227), ("matrix", 18)])
def test_an_instance_and_its_plan(release, name, optimum):
    instance = jp.read(release / f"{name}.json")
    plan = jp.read_plan(release / f"{name}-plan.json")
    assert jp.check(instance, plan) == []
    assert plan.distance == jp.solve(instance).distance == optimum


def test_names_loads_and_the_layout_file(release):
    order = jp.read(release / "matrix.json").orders[0]
    assert order == jp.Order("007", (jp.Line(1, "A", "tea", 2),), 1.5)
    assert jp.read_layout(release / "two-blocks.toml") == jp.read(release / "blocks.json").layout


def test_a_campaign_goes_on(release, tmp_path):
    out = shutil.copytree(release / "campaign", tmp_path / "campaign")
    earlier = (out / "results.csv").read_text().splitlines()[1].split(",")
    with pytest.raises(SystemExit, match="0"):
        main(["bench", str(release / "blocks.json"), "--method=dp", "--seeds=1-2", f"--out={out}"])
    _, first, second = (row.split(",") for row in (out / "results.csv").read_text().splitlines())
    assert first[: len(earlier)] == earlier
    assert json.loads((out / "plans" / "blocks.json" / "dp-2.json").read_text())["run"]["seed"] == 2
    assert second[:4] == ["blocks.json", "dp", "2", "feasible"]


def test_every_name_is_importable_from_where_it_was(release):
    for export in json.loads((release / "surface.json").read_text())["exports"]:
        module, name = export.split(":")
        assert hasattr(import_module(module), name), export


def test_no_signature_flag_key_or_component_is_gone(release):
    promised = json.loads((release / "surface.json").read_text())["facts"]
    assert sorted(set(promised) - set(surface.facts())) == []


def test_pickles_load(release):
    *results, settings, report = pickle.loads((release / "objects.pickle").read_bytes())
    for result, optimum in zip(results, (227, 18), strict=True):
        assert jp.check(result.instance, result.plan) == []
        assert jp.solve(result.instance, settings).distance == result.distance == optimum
        assert result.status == "optimal"
        assert len(result.batch_table()) == len(result.plan.batches)
    assert settings == jp.Settings(seed=3)
    assert "GGA" in report.render("text")


def test_a_gap_report_keeps_its_keys_and_its_optimum(release):
    saved = json.loads((release / "gap-report.json").read_text())
    today = surface.small_report().to_dict()
    assert set(surface.keys("gap", saved)) <= set(surface.keys("gap", today))
    assert saved["format"] <= today["format"]
    assert saved["rows"][0]["optimum"] == today["rows"][0]["optimum"]


def test_a_plan_of_an_export_with_levels(release):
    instance = jp.read(release / "levels.csv", capacity=4, aisles=6, cells=20)
    plan = jp.read_plan(release / "levels-plan.json")
    assert jp.check(instance, plan) == []
    first, *others = plan.batches
    astray = jp.Plan((replace(first, stops=first.stops[1:]), *others))
    assert jp.check(instance, astray) == ["batch 1 does not stop at exactly its orders' locations"]
    assert jp.solve(instance, start=plan).distance == plan.distance
