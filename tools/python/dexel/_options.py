"""Python's values as the text of the commands' options."""

import math
import numbers
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Literal, TypedDict

import numpy as np

from ._errors import InputError


class Common(TypedDict, total=False):
    device: Literal["auto", "cuda", "cpu"]
    threads: int
    profile: bool
    progress: Callable[[str, int, int], object]


class ModelOptions(Common, total=False):
    define: Mapping[str, object]
    units: Literal["um", "mm", "cm", "m", "in", "inch", "ft"]
    exact: bool


def plain(value: object) -> object:
    """NumPy's scalars and arrays as Python's numbers and lists."""
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def text_of(value: object, separator: str = ",") -> str:
    value = plain(value)
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return np.format_float_positional(float(value), trim="-")
    if isinstance(value, list | tuple | range):
        return separator.join(text_of(item) for item in value)
    raise InputError(f"{value!r} is not a number, a text, a path or a list of them")


def openscad_literal(value: object) -> str:
    """A text stays a text: it is never read as an expression."""
    value = plain(value)
    if value is None:
        return "undef"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str | os.PathLike):
        escapes = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"}
        return '"' + "".join(escapes.get(letter, letter) for letter in os.fspath(value)) + '"'
    if isinstance(value, numbers.Real) and math.isfinite(value):
        return repr(float(value))
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(openscad_literal(item) for item in value) + "]"
    raise InputError(f"OpenSCAD has no value like {value!r}")


def flags_of(options: Iterable[tuple[str, object]]) -> Iterator[tuple[str, bool | bytes]]:
    for keyword, given in options:
        name, value = keyword.rstrip("_").replace("_", "-"), plain(given)
        if isinstance(value, bool):
            yield name, value
        elif isinstance(value, Mapping):
            write = openscad_literal if name == "define" else text_of
            yield from ((name, os.fsencode(f"{key}={write(item)}")) for key, item in value.items())
        elif value is not None:
            yield name, os.fsencode(text_of(value, "x" if name == "size" else ","))
