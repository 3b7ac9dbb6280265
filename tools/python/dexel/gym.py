"""The Fusion 360 Gym's face extrusions as a Gymnasium environment, `dexel/Reconstruct-v0`."""

import os
from collections.abc import Sequence
from typing import Any, Literal

import gymnasium
import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from . import _core
from ._errors import Error, InputError
from ._models import File

__all__ = ["CUT", "INTERSECT", "JOIN", "NEW_BODY", "ReconstructEnv"]

JOIN, CUT, INTERSECT, NEW_BODY = range(4)

_FEATURE_BOUND = 16

_Observation = dict[str, NDArray[Any]]


class ReconstructEnv(gymnasium.Env[_Observation, NDArray[np.integer[Any]]]):
    """Rebuilds a target by sweeping its flat faces to each other's planes.

    An action is a start face, an end face and an operation, and its reward is the gain in IoU. An
    episode terminates when the solid is exactly the target, and is truncated after `max_steps`.
    """

    metadata: dict[str, Any] = {"render_modes": []}

    def __init__(
        self,
        targets: File | Sequence[File],
        *,
        max_faces: int | None = None,
        max_steps: int = 20,
        device: Literal["auto", "cuda", "cpu"] = "auto",
        threads: int = 0,
    ) -> None:
        """Without `max_faces`, every target is read now to find the largest."""
        paths = [targets] if isinstance(targets, str | os.PathLike) else targets
        self._targets = [os.path.abspath(path) for path in paths]
        if not self._targets or max_steps < 1 or threads < 0:
            raise InputError("give at least one target and one step, and no negative threads")
        self._open: _core.Episode | None = _core.Episode(device, threads)
        if max_faces is None:
            max_faces = max(self._start(target) for target in self._targets)
        if not 1 <= max_faces <= _core.MOST_FACES:
            raise InputError(f"max_faces is from 1 to {_core.MOST_FACES}, not {max_faces}")
        self._faces, self._max_steps, self._steps = max_faces, max_steps, 0
        self._graph: _Observation = {}
        self._target = ""
        self.action_space = spaces.MultiDiscrete([max_faces, max_faces, 4])
        self.observation_space = spaces.Dict(
            faces=spaces.Box(-_FEATURE_BOUND, _FEATURE_BOUND, (max_faces, _core.FEATURES)),
            present=spaces.MultiBinary(max_faces),
            adjacency=spaces.MultiBinary([max_faces, max_faces]),
            sweeps=spaces.MultiBinary([max_faces, max_faces]),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[_Observation, dict[str, Any]]:
        """Starts on a random target, or on the file `options["target"]`."""
        super().reset(seed=seed)
        drawn = self._targets[self.np_random.integers(len(self._targets))]
        self._target, self._graph = os.path.abspath((options or {}).get("target", drawn)), {}
        spare = self._faces - self._start(self._target)
        if spare < 0:
            raise InputError(
                f"{self._target} has {self._faces - spare} faces, and max_faces is {self._faces}"
            )
        self._steps = 0
        self._graph = {
            "present": np.pad(np.ones(self._faces - spare, np.int8), (0, spare)),
            "adjacency": np.pad(np.asarray(self._episode.adjacency(), np.int8), (0, spare)),
            "sweeps": np.pad(np.asarray(self._episode.sweeps(), np.int8), (0, spare)),
        }
        return self._observe(), self._info(refused=False)

    def step(
        self, action: NDArray[np.integer[Any]] | Sequence[int]
    ) -> tuple[_Observation, float, bool, bool, dict[str, Any]]:
        """An action that the rules refuse costs a step, and changes nothing."""
        if not self._graph:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        numbers = np.asarray(action)
        if numbers.dtype.kind not in "iu" or not self.action_space.contains(numbers.astype(int)):
            raise InputError(f"{action!r} is not in {self.action_space}")
        before = self._episode.iou()
        taken = self._episode.step(*numbers.tolist())
        self._steps += 1
        info = self._info(refused=not taken)
        truncated = not info["exact"] and self._steps >= self._max_steps
        return self._observe(), info["iou"] - before, info["exact"], truncated, info

    def save(self, path: File) -> None:
        """Writes the design so far as .py (CadQuery), .scad, .json, .step, .stl or .obj."""
        self._episode.save(os.fsencode(path))

    def close(self) -> None:
        self._open = None

    @property
    def _episode(self) -> _core.Episode:
        if self._open is None:
            raise Error("the environment is closed")
        return self._open

    def _start(self, target: str) -> int:
        self._episode.start(os.fsencode(target))
        return len(np.asarray(self._episode.features()))

    def _observe(self) -> _Observation:
        rows = np.asarray(self._episode.features()).clip(-_FEATURE_BOUND, _FEATURE_BOUND)
        faces = np.pad(rows, ((0, self._faces - len(rows)), (0, 0)))
        return {"faces": faces} | {name: matrix.copy() for name, matrix in self._graph.items()}

    def _info(self, refused: bool) -> dict[str, Any]:
        iou = self._episode.iou()
        return {"target": self._target, "iou": iou, "exact": iou == 1, "refused": refused}


gymnasium.register("dexel/Reconstruct-v0", entry_point="dexel.gym:ReconstructEnv")
