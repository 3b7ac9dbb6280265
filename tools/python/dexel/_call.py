"""One run of a command."""

import json
import operator
import os
import tempfile
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import DexelWarning, Error, InputError
from ._models import Mesh, Model, mesh_arrays
from ._options import flags_of, plain

Report: TypeAlias = dict[str, Any]


def _native_input(given: object) -> object:
    if isinstance(given, str | bytes | os.PathLike):
        return os.fsencode(given)
    if isinstance(given, Mesh):
        return mesh_arrays(given)
    if isinstance(given, np.ndarray) and given.dtype.kind in "biuf":
        return np.ascontiguousarray(given, np.float32)
    raise InputError(
        f"an input is a path, a Mesh or an array of numbers, not {type(given).__name__}"
    )


def _json_value(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, np.ndarray | np.generic):
        return plain(value)
    raise InputError(f"JSON has no value like {value!r}")


class Call:
    """Holds the scratch files that stand for what a caller has, or wants, in memory."""

    def __init__(self, command: str) -> None:
        self._command = command
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self.arrays: dict[str, NDArray[Any]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._scratch is not None:
            self._scratch.cleanup()

    def scratch(self, name: str) -> Path:
        if self._scratch is None:
            self._scratch = tempfile.TemporaryDirectory(prefix="dexel-")
        return Path(self._scratch.name) / name

    def text_file(self, name: str, text: str) -> Path:
        self.scratch(name).write_text(text, encoding="utf-8", newline="")
        return self.scratch(name)

    def json_file(self, name: str, given: object) -> object:
        """A file for a mapping, and anything else as it is."""
        if not isinstance(given, Mapping):
            return given
        return self.text_file(name, json.dumps(given, default=_json_value))

    def run(
        self,
        inputs: Iterable[object],
        options: Mapping[str, Any],
        on_layer: Callable[[int, NDArray[np.uint8]], object] | None = None,
    ) -> Report:
        rest = {name: value for name, value in options.items() if value is not None}
        device, threads = rest.pop("device", "auto"), operator.index(rest.pop("threads", 0))
        profile, progress = bool(rest.pop("profile", False)), rest.pop("progress", None)
        try:
            text, blocks = _core.run(
                self._command,
                [_native_input(given) for given in inputs],
                list(flags_of(rest.items())),
                device,
                threads,
                profile,
                progress,
                (lambda k, block: on_layer(k, np.asarray(block))) if on_layer is not None else None,
            )
        except Error as error:
            error.args = (self._without_scratch(str(error)),)
            raise
        self.arrays = {name: np.asarray(block) for name, block in blocks.items()}
        report: Report = json.loads(text)
        report["warnings"] = [self._without_scratch(warning) for warning in report["warnings"]]
        for warning in report["warnings"]:
            warnings.warn(warning, DexelWarning, stacklevel=3)
        return report

    def _without_scratch(self, message: str) -> str:
        return message.replace(self._scratch.name + os.sep, "") if self._scratch else message


def run(command: str, /, *inputs: Model, **options: object) -> Report:
    """Runs any command but `view`, `gym` and `batch`, and returns what `--json` would print."""
    with Call(command) as call:
        return call.run(inputs, options)
