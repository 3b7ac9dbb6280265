"""Layers and pictures of a model."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._call import Call, Report
from ._models import File, Mesh, Model
from ._options import ModelOptions, text_of


class SliceOptions(ModelOptions, total=False):
    format: Literal["png", "svg"]
    printer: File
    exposure: float
    bottom_exposure: float
    bottom_layers: int
    transition_layers: int
    rest: float
    lift: float
    lift_speed: float
    retract_speed: float
    center: tuple[float, float]
    pixel: float
    layer: float
    layer_heights: File | ArrayLike
    bottom: float
    aa: int
    scale: float
    shell: float
    infill: Literal["gyroid"]
    infill_cell: float
    infill_density: float
    check: bool
    method: Literal["hashed", "array"]


class RenderOptions(ModelOptions, total=False):
    size: tuple[int, int] | str
    camera: str | Sequence[float]
    projection: Literal["perspective", "orthographic"]
    transparent: bool
    section: str | Sequence[float]
    slabs: int
    aa: int


@dataclass(frozen=True, eq=False)
class Slices:
    """`layers` is by layer, row and column. It is None if they went to a file or a callback."""

    layers: NDArray[np.uint8] | None
    volume_mm3: float
    report: Report


@dataclass(frozen=True, eq=False)
class Picture:
    """`image` is by row and column, in RGBA."""

    image: NDArray[np.uint8]
    report: Report


def slice(
    model: Model | Sequence[Model],
    output: File | None = None,
    *,
    on_layer: Callable[[int, NDArray[np.uint8]], object] | None = None,
    **options: Unpack[SliceOptions],
) -> Slices:
    """Slices a model, or several on one plate.

    The layers go to `output`, and one by one to `on_layer(index, image)`. With neither, they are
    returned as one array.
    """
    models: Sequence[object] = [model]
    if isinstance(model, Sequence) and not isinstance(model, str | bytes | Mesh):
        models = model
    with Call("slice") as call:
        heights = options.get("layer_heights")
        if heights is not None and not isinstance(heights, str | os.PathLike):
            options["layer_heights"] = call.text_file("layer_heights", text_of(heights, "\n"))
        report = call.run(models, {"output": output, **options}, on_layer)
        return Slices(call.arrays.get("layers"), report["volume_mm3"], report)


def render(model: Model, output: File | None = None, **options: Unpack[RenderOptions]) -> Picture:
    """Draws a model, and also writes the picture if there is an `output`."""
    with Call("render") as call:
        report = call.run([model], {"output": output, **options})
        return Picture(call.arrays["image"], report)
