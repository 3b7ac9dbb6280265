from pathlib import Path

import dexel
import numpy as np
import pytest


@pytest.fixture
def examples():
    return Path(__file__).parents[2] / "examples"


@pytest.fixture
def box():
    """Makes the mesh of a box from two corners."""

    def make(low, high):
        corners = [[(low, high)[k >> axis & 1][axis] for axis in range(3)] for k in range(8)]
        sides = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
        triangles = [(a, b, c) for a, b, c, _ in sides] + [(a, c, d) for a, _, c, d in sides]
        return dexel.Mesh(np.array(corners, float), np.array(triangles))

    return make


@pytest.fixture
def bar():
    """Pulled along x. With no contraction, it stretches by F L / E A = 0.6 mm."""
    return {
        "size": [12, 4],
        "elements": np.array([12, 4]),
        "material": {"young": 40, "poisson": 0},
        "supports": [{"box": [[0, 0], [0, 4]], "fix": "xy"}],
        "loads": [
            {"box": [[12, 0], [12, 4]], "force": [5, 0]},
            {"box": [[12, 1], [12, 3]], "force": [3, 0]},
        ],
    }
