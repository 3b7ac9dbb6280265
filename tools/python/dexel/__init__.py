"""GPU-first design and fabrication: slice, optimise, reconstruct and plan.

Keywords are the options of the `dexel` command of the same name, with `_` for `-`.
"""

from . import _core
from ._call import run
from ._errors import DexelWarning, Error, InputError, OutOfMemory
from ._models import Mesh
from ._plans import Plans, plan
from ._programs import Program, reconstruct
from ._slices import Picture, Slices, render, slice
from ._structures import Analysis, Structure, analyze, optimize

__version__ = _core.version()

__all__ = [
    "Analysis",
    "DexelWarning",
    "Error",
    "InputError",
    "Mesh",
    "OutOfMemory",
    "Picture",
    "Plans",
    "Program",
    "Slices",
    "Structure",
    "analyze",
    "optimize",
    "plan",
    "reconstruct",
    "render",
    "run",
    "slice",
]
