#!/usr/bin/env python3
"""Times .csg to .sl1 on a Prusa SL1S: Dexel against OpenSCAD followed by PrusaSlicer.

Each model is scaled to fit the printer, and both sides are timed as whole processes, one after the
other. With --results, finished models are kept in a file, and a later run goes on from there.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from dataclasses import asdict, dataclass
from pathlib import Path

TARGET_RATIO = 30
ROOM_MM = (128, 81, 150)
FILL = 0.95
DEXEL_RUNS = 3
PROFILE = """\
printer_technology = SLA
printer_model = SL1S
bed_shape = 0x0,128x0,128x81,0x81
max_print_height = 150
display_width = 128
display_height = 81
display_pixels_x = 2560
display_pixels_y = 1620
display_orientation = portrait
display_mirror_x = 1
layer_height = 0.05
initial_layer_height = 0.05
supports_enable = 0
pad_enable = 0
elefant_foot_compensation = 0
"""


@dataclass
class Result:
    model: str
    layers: int
    openscad_seconds: float
    prusa_seconds: float
    dexel_seconds: float

    @property
    def ratio(self) -> float:
        return (self.openscad_seconds + self.prusa_seconds) / self.dexel_seconds


def run(*command: object) -> tuple[float, str]:
    """The seconds that a command took, and its output."""
    start = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{command[0]} failed: {done.stderr.strip()}")
    return time.perf_counter() - start, done.stdout


def read_print(path: Path) -> tuple[int, float]:
    """The layers of an .sl1 file, and the millilitres of resin that it states."""
    with zipfile.ZipFile(path) as archive:
        lines = archive.read("config.ini").decode().splitlines()
        settings = dict(line.replace(" ", "").split("=", 1) for line in lines if "=" in line)
        layers = [name for name in archive.namelist() if name.endswith(".png") and "/" not in name]
        return len(layers), float(settings["usedMaterial"])


def measure(dexel: Path, model: Path, scratch: Path) -> Result:
    info = json.loads(run(dexel, "info", model, "--json")[1])
    sides = zip(ROOM_MM, info["min"], info["max"], strict=True)
    scale = f"{FILL * min(room / (high - low) for room, low, high in sides):.6g}"
    profile, mesh = scratch / "sl1s.ini", scratch / "mesh.stl"
    ours, theirs = scratch / "ours.sl1", scratch / "theirs.sl1"
    profile.write_text(PROFILE)

    slice_it = (dexel, "slice", model, "--device=cpu", "--printer=sl1s", "--scale", scale)
    dexel_seconds = statistics.median(run(*slice_it, "-o", ours)[0] for _ in range(DEXEL_RUNS))
    openscad_seconds, _ = run("openscad", "-o", mesh, model.resolve())
    prusa_seconds, _ = run(
        "prusa-slicer", "--load", profile, "--export-sla", "--scale", scale,
        "--center", "64,40.5", "-o", theirs, mesh,
    )  # fmt: skip

    (layers, resin), (their_layers, their_resin) = read_print(ours), read_print(theirs)
    # The two may round the last layer differently.
    if abs(layers - their_layers) > 1 or abs(resin / their_resin - 1) > 0.01 + 1 / their_layers:
        sys.exit(
            f"{model}: {layers} layers and {resin} ml, against {their_layers} and {their_resin}"
        )
    return Result(str(model), layers, openscad_seconds, prusa_seconds, dexel_seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path, help=".csg files, or folders of them")
    parser.add_argument("--dexel", type=Path, default=Path("build/dexel"))
    parser.add_argument("--results", type=Path, help="a file of JSON lines to go on from")
    args = parser.parse_args()
    models = [m for p in args.models for m in (sorted(p.rglob("*.csg")) if p.is_dir() else [p])]
    known: dict[str, Result] = {}
    if args.results and args.results.exists():
        rows = [Result(**json.loads(line)) for line in args.results.read_text().splitlines()]
        known = {row.model: row for row in rows}

    print(f"{'model':<24}{'layers':>7}{'OpenSCAD':>10}{'Prusa':>9}{'Dexel':>9}{'ratio':>7}")
    for model in models:
        if str(model) not in known:
            with tempfile.TemporaryDirectory() as scratch:
                known[str(model)] = measure(args.dexel.resolve(), model, Path(scratch))
            if args.results:
                with args.results.open("a") as file:
                    print(json.dumps(asdict(known[str(model)])), file=file)
        r = known[str(model)]
        print(
            f"{model.stem:<24}{r.layers:>7}{r.openscad_seconds:>9.2f}s{r.prusa_seconds:>8.2f}s"
            f"{r.dexel_seconds:>8.3f}s{r.ratio:>7.1f}",
            flush=True,
        )
    mean = statistics.geometric_mean(known[str(model)].ratio for model in models)
    print(f"Geometric mean over {len(models)} models: {mean:.1f} (target {TARGET_RATIO})")
    sys.exit(0 if mean >= TARGET_RATIO else 1)


if __name__ == "__main__":
    main()
