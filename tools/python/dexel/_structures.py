"""Stiff structures, and their response to loads."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias, Unpack

import numpy as np
from numpy.typing import NDArray

from ._call import Call, Report
from ._errors import InputError
from ._models import File, Mesh, Model
from ._options import Common, ModelOptions

Problem: TypeAlias = File | Mapping[str, Any]
Solver: TypeAlias = Literal["auto", "matrix-free", "assembled", "direct"]


class OptimizeOptions(Common, total=False):
    solver: Solver
    method: Literal["fitted", "paper", "density"]
    depth: int
    iterations: int
    seed: int
    starts: int
    operators: Literal["free", "union", "difference"]
    filter: Literal["sensitivity", "density"]
    radius: float
    from_: File
    resume: bool
    checkpoint_every: float


class AnalyzeOptions(ModelOptions, total=False):
    solver: Solver
    tolerance: float


@dataclass(frozen=True, eq=False)
class Analysis:
    """Fields are by y and x in the plane, and by z, y and x in space.

    `density` and the von Mises `stress` in MPa are of elements. `displacement` is in millimetres,
    by load case, then node, then component.
    """

    compliance: float
    density: NDArray[np.float32]
    stress: NDArray[np.float32]
    displacement: NDArray[np.float32]
    report: Report


@dataclass(frozen=True, eq=False)
class Structure(Analysis):
    """The crisp design: its analysis, its surface, and the text of design.scad."""

    mesh: Mesh
    scad: str


def _problem_file(call: Call, problem: Problem) -> object:
    """The models that a mapping names are relative to the current folder."""

    def anchored(region: object) -> object:
        if isinstance(region, Mapping) and isinstance(region.get("model"), str | os.PathLike):
            return {**region, "model": os.path.abspath(region["model"])}
        return region

    if isinstance(problem, Mapping):
        problem = {
            key: [anchored(item) for item in value]
            if key in ("keep", "void") and isinstance(value, list | tuple)
            else value
            for key, value in problem.items()
        }
    return call.json_file("problem.json", problem)


def _fields(call: Call) -> tuple[NDArray[np.float32], NDArray[np.float32], NDArray[np.float32]]:
    return call.arrays["density"], call.arrays["stress"], call.arrays["displacement"]


def optimize(
    problem: Problem, output: File | None = None, **options: Unpack[OptimizeOptions]
) -> Structure:
    """Finds the stiffest shape for a problem file, or for a mapping with the same keys."""
    if "sweep" in options:
        raise InputError('a sweep gives several designs: use run("optimize", …)')
    with Call("optimize") as call:
        folder = call.scratch("design") if output is None else output
        report = call.run([_problem_file(call, problem)], {"output": folder, **options})
        mesh = Mesh(call.arrays["vertices"], call.arrays["triangles"])
        scad = Path(folder, "design.scad").read_text(encoding="utf-8")
        return Structure(report["compliance"], *_fields(call), report, mesh, scad)


def analyze(
    problem: Problem,
    model: Model | NDArray[Any] | None = None,
    output: File | None = None,
    **options: Unpack[AnalyzeOptions],
) -> Analysis:
    """Solves once: for a model, for a density of each element, or for the full domain.

    An element's stiffness goes with the cube of its density.
    """
    with Call("analyze") as call:
        inputs = [_problem_file(call, problem), *([] if model is None else [model])]
        report = call.run(inputs, {"output": output, **options})
        return Analysis(report["compliance"], *_fields(call), report)
