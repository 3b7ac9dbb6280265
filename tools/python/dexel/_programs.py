"""Sketch-and-extrude programs for a part."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Unpack

from ._call import Call, Report
from ._errors import InputError
from ._models import File
from ._options import Common

_FORMATS = ("py", "scad", "json", "step")


class ReconstructOptions(Common, total=False):
    report: File
    time_limit: float
    seed: int
    agent: Literal["rand", "mlp", "gcn", "gin", "gat"]
    search: Literal["rollout", "beam", "best"]
    steps: int
    weights: File


@dataclass(frozen=True, eq=False)
class Program:
    """`script` is the text of the output, or None for an STL file."""

    script: str | None
    exact: bool
    iou: float
    report: Report


def reconstruct(
    part: File,
    output: File | None = None,
    *,
    format: Literal["py", "scad", "json", "step"] | None = None,
    **options: Unpack[ReconstructOptions],
) -> Program:
    """Turns a STEP part into a program.

    The name of `output` sets its format. With no output, `format` does: CadQuery by default.
    """
    if isinstance(part, str | os.PathLike) and os.path.isdir(part):
        raise InputError(f'{part} is a folder: use run("reconstruct", …) for its table')
    if format is not None and (output is not None or format not in _FORMATS):
        raise InputError(f"format is one of {', '.join(_FORMATS)}, and only with no output")
    with Call("reconstruct") as call:
        path = call.scratch(f"program.{format or 'py'}") if output is None else Path(output)
        report = call.run([part], {"output": path, **options})
        script = None if path.suffix.lower() == ".stl" else path.read_text(encoding="utf-8")
        return Program(script, report["exact"], report["iou"], report)
