"""Runs the scripts that `dexel replay` writes, and compares their solids with the sequences'.

    python3 perf/sequences/scripts.py FOLDER [--designs 100]

Needs CadQuery (`pip install cadquery`) and OpenSCAD. FOLDER holds Gallery sequences.
"""

import argparse
import json
import runpy
import subprocess
import tempfile
from pathlib import Path

DEXEL = Path(__file__).resolve().parents[2] / "build" / "dexel"
LEAST_IOU = 0.995


def dexel(*arguments: str | Path) -> str:
    command = [str(DEXEL), *map(str, arguments), "--json"]
    return subprocess.run(command, capture_output=True, check=True, text=True).stdout


def script_iou(sequence: Path, script: Path) -> float:
    dexel("replay", sequence, "-o", script)
    model = script
    if script.suffix == ".py":
        model = script.with_suffix(".step")
        runpy.run_path(str(script))["result"].val().exportStep(str(model))
    report = dexel("compare", sequence, model, "--voxels", "128", "--time-limit", "0")
    return float(json.loads(report)["iou"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--designs", type=int, default=100)
    arguments = parser.parse_args()
    files = sorted(arguments.folder.glob("*.json"))
    files = files[:: max(1, len(files) // arguments.designs)][: arguments.designs]
    with tempfile.TemporaryDirectory() as scratch:
        for suffix in (".py", ".scad"):
            good = 0
            for sequence in files:
                try:
                    iou = script_iou(sequence, Path(scratch) / f"design{suffix}")
                except Exception as error:  # CadQuery raises many kinds
                    print(f"{sequence.name} as {suffix}: {error}")
                    continue
                good += iou >= LEAST_IOU
                if iou < LEAST_IOU:
                    print(f"{sequence.name} as {suffix}: IoU {iou:.4f}")
            print(f"{suffix}: {good} of {len(files)} have an IoU of at least {LEAST_IOU}")


if __name__ == "__main__":
    main()
