import json

import dexel
import numpy as np
import pytest


def test_a_parts_script_builds_the_part(examples, tmp_path):
    part = tmp_path / "part.step"
    volume = dexel.run("replay", examples / "sequences/bracket.json", output=part)["volume_mm3"]
    program = dexel.reconstruct(part, format="scad", time_limit=600)
    assert program.exact and program.iou == 1
    (tmp_path / "part.scad").write_text(program.script)
    assert dexel.run("info", tmp_path / "part.scad")["volume_mm3"] == pytest.approx(volume, 0.01)
    assert "import cadquery" in dexel.reconstruct(part, tmp_path / "p.py", time_limit=600).script


def test_a_plain_array_is_a_cut_list():
    stock = np.array([[1000, 500, 7.125], [2000, 1000, 40]])
    made = dexel.plan(np.array([[490, 240.125, 8]]), stock=stock, units="mm", kerf=3)
    assert made.objectives[0, 0] == pytest.approx(14.25, abs=0.011)
    parts = [part for piece in made.plans[0]["pieces"] for part in piece["parts"]]
    sizes = [sorted([part["length"], part["width"]]) for part in parts]
    np.testing.assert_allclose(sizes, [[240.125, 490]] * 8, atol=0.01)


def test_names_in_a_table_stay_as_they_are():
    names = ["#1", 'a,"b";c', "Tür", "[PARTS]", "sep=;"]
    rows = [{"id": name, "length": 300, "width": 100, "qty": np.int64(1)} for name in names]
    stock = np.array([("s", 2000, 500, 1)], "U1, i4, i4, f8")
    stock.dtype.names = ("id", "length", "width", "cost")
    (piece,) = dexel.plan(rows, stock=stock, units="mm").plans[0]["pieces"]
    assert sorted(part["id"] for part in piece["parts"]) == sorted(names)


def test_a_mapping_plans_as_its_file_does(examples, tmp_path):
    design = examples / "plan/frame.json"
    made = dexel.plan(json.loads(design.read_text()), objectives=["material", "time"])
    dexel.run("plan", design, output=tmp_path, objectives="material,time")
    assert made.plans == json.loads((tmp_path / "plans.json").read_text())["plans"]
