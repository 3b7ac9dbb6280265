"""Runs an example on each engine of the installed module: `every_engine.py EXAMPLES`."""

import sys
from pathlib import Path

import dexel

examples = Path(sys.argv[1])
assert "site-packages" in dexel.__file__
assert {"py.typed", "_core.pyi"} <= {path.name for path in Path(dexel.__file__).parent.iterdir()}
assert dexel.slice(examples / "knob.scad", pixel=0.5, layer=1).layers.max() == 255
assert dexel.optimize(examples / "optimize/mbb.json", starts=1).report["solids"] == 1
assert dexel.reconstruct(examples / "sequences/stepped_shaft.json", time_limit=600).exact
assert dexel.plan(examples / "plan/frame.json").objectives[0, 0] == 8.5
