"""Runs the scripts in examples/chains, and checks their last files against answers found apart."""

import itertools
import json
import math
import os
import re
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("DEXEL_BUILD", ROOT / "build"))
PIXEL_MM = LAYER_MM = 0.05  # Of the Prusa SL1S.


def run(script, tmp_path):
    environment = os.environ | {"PATH": f"{BUILD}:{os.environ['PATH']}"}
    command = [ROOT / "examples/chains" / script, "the output"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return tmp_path / "the output"


class Job:
    def __init__(self, path):
        self.zip = zipfile.ZipFile(path)
        self.names = sorted(name for name in self.zip.namelist() if re.search(r"\d{5}.png", name))

    def layer(self, index):
        """Coverage by [x, y], cropped to what is lit. In the image, +x is up and +y is right."""
        image = Image.open(self.zip.open(self.names[index]))
        return np.asarray(image.crop(image.getbbox()))[::-1] / 255


def element_stiffness(young, poisson, thickness):
    """Of a square bilinear element in plane stress, by Gauss quadrature."""
    law = np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]])
    sx, sy = np.array([-1, 1, 1, -1]), np.array([-1, -1, 1, 1])
    stiffness = np.zeros((8, 8))
    for u, v in itertools.product([-(3**-0.5), 3**-0.5], repeat=2):
        strain = np.zeros((3, 8))
        strain[0, ::2] = strain[2, 1::2] = sx * (1 + sy * v) / 4
        strain[1, 1::2] = strain[2, ::2] = sy * (1 + sx * u) / 4
        stiffness += strain.T @ law @ strain
    return stiffness * young * thickness / (1 - poisson**2)


def bracket_compliance(solid):
    """For the 48 by 32 elements of bracket.json: 50 N down on the top's last 5 mm."""
    corners = ((0, 0), (1, 0), (1, 1), (0, 1))
    elements = [[(i + a, j + b) for a, b in corners] for i, j in np.argwhere(solid)]
    number = {node: k for k, node in enumerate(sorted(set(itertools.chain(*elements))))}
    matrix, force = np.zeros((2 * len(number),) * 2), np.zeros(2 * len(number))
    stiffness = element_stiffness(2500, 0.35, 5)
    for element in elements:
        unknowns = [2 * number[node] + axis for node in element for axis in (0, 1)]
        matrix[np.ix_(unknowns, unknowns)] += stiffness
    force[[2 * number[i, 32] + 1 for i in range(44, 49)]] = -10
    free = slice(2 * sum(i == 0 for i, _ in number), None)
    return force[free] @ np.linalg.solve(matrix[free, free], force[free])


def test_the_printed_bracket_is_as_light_and_as_stiff_as_promised(tmp_path):
    out = run("optimize-and-slice.sh", tmp_path)
    job = Job(out / "bracket.sl1")
    assert len(job.names) == 5 / LAYER_MM
    layer = job.layer(50)
    assert np.array_equal(layer, job.layer(0)) and np.array_equal(layer, job.layer(-1))
    assert layer.sum() * PIXEL_MM**2 == pytest.approx(0.4 * 60 * 40, rel=0.02)

    # The loaded corner is always solid, so it places the layer in the domain.
    domain = np.pad(layer, [(1200, 0), (800, 0)])[-1200:, -800:]
    compliance = bracket_compliance(domain[12::25, 12::25] > 0.5)
    promised = re.search(r"Compliance ([\d.]+)", (out / "bracket/design.scad").read_text())
    assert compliance == pytest.approx(float(promised[1]), rel=0.03)

    x, y = (np.mgrid[:48, :32] + 0.5) * 1.25
    tapered = y > 40 - (27 - 22 * x / 60)
    assert tapered.mean() == pytest.approx(0.4, rel=0.01)
    assert compliance < 0.7 * bracket_compliance(tapered)


def section_mm2(z):
    """Of the wider part: a drilled base, a lug with a round top and a bore, and a rib."""

    def chord(radius):
        return 2 * math.sqrt(max(radius**2 - (z - 30) ** 2, 0))

    if z < 5:
        return 80 * 40 - 2 * math.pi * 2.5**2
    lug = 8 * ((30 if z < 30 else chord(15)) - chord(6))
    return lug + 4 * max(20 * (20 - z) / 15, 0)


def test_the_reconstructed_part_prints_wider_and_otherwise_the_same(tmp_path):
    out = run("reconstruct-and-slice.sh", tmp_path)
    job = Job(out / "wider.sl1")
    assert len(job.names) == 45 / LAYER_MM
    assert np.array(job.layer(0).shape) * PIXEL_MM == pytest.approx([80, 40], abs=0.06)
    for index in (0, 99, 100, 250, 399, 450, 520, 600, 700, 800, 880):
        area = job.layer(index).sum() * PIXEL_MM**2
        assert area == pytest.approx(section_mm2((index + 0.5) * LAYER_MM), rel=0.004), index
    assert "Exact" in (out / "part.html").read_text()


def test_the_shelfs_plans_cut_all_its_boards_from_the_least_stock(tmp_path):
    out = run("draw-and-plan.sh", tmp_path)
    plans = json.loads((out / "shelf/plans.json").read_text())["plans"]
    stock = {
        "oak full": (2440, 1220, 95),
        "oak half": (1220, 1220, 55),
        "oak offcut": (800, 610, 0),
    }
    # The one offcut is too small, and the cheapest sheet to buy costs 55.
    assert plans[0]["cost"] == 55
    for plan in plans:
        used = [piece["stock"] for piece in plan["pieces"]]
        assert plan["cost"] == sum(stock[name][2] for name in used)
        assert used.count("oak offcut") <= 1
        # Whichever board runs through a joint, the wood is the same. A mitre takes 18 mm more.
        parts = [part for piece in plan["pieces"] for part in piece["parts"]]
        length = 2 * 900 + 5 * (800 - 2 * 18) + 18 * plan["design"].count(2)
        assert sum(part["length"] * part["width"] for part in parts) == length * 280
        assert len({part["id"].partition(".")[0] for part in parts}) == 7
        for piece in plan["pieces"]:
            boxes = [
                np.array(
                    [[one["x"], one["y"]], [one["x"] + one["length"], one["y"] + one["width"]]]
                )
                for one in piece["parts"]
            ]
            assert all(box.min() >= 0 and all(box[1] <= stock[piece["stock"]][:2]) for box in boxes)
            for a, b in itertools.combinations(boxes, 2):
                assert max(*(a[0] - b[1]), *(b[0] - a[1])) >= 3
