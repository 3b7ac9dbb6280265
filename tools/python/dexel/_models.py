"""A model is a file, or a mesh in memory."""

import os
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

File: TypeAlias = str | os.PathLike[str]


class Mesh(NamedTuple):
    """Rows of x, y and z, and rows of three vertices that are counted from 0."""

    vertices: ArrayLike
    triangles: ArrayLike


Model: TypeAlias = File | Mesh


def mesh_arrays(mesh: Mesh) -> tuple[NDArray[np.float64], NDArray[np.uint32]]:
    vertices, triangles = np.asarray(mesh.vertices), np.asarray(mesh.triangles)
    for name, rows, kinds in (("vertices", vertices, "fiu"), ("triangles", triangles, "iu")):
        if rows.ndim != 2 or rows.shape[1] != 3 or rows.dtype.kind not in kinds:
            numbers = "numbers" if "f" in kinds else "integers"
            raise InputError(
                f"a mesh's {name} are {numbers} of shape (n, 3), not {rows.dtype} of {rows.shape}"
            )
    if triangles.size > 0 and (triangles.min() < 0 or triangles.max() >= len(vertices)):
        raise InputError(
            f"the triangles use vertices {triangles.min()} to {triangles.max()}, "
            f"but the mesh has 0 to {len(vertices) - 1}"
        )
    return np.ascontiguousarray(vertices, np.float64), np.ascontiguousarray(triangles, np.uint32)
