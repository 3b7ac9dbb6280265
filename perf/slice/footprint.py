#!/usr/bin/env python3
"""Measures peak memory on a full 16K plate at two layer heights, and the time to start."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET_MEGABYTES = 300
TARGET_GROWTH = 1.2
TARGET_START_MS = 30


def full_plate() -> str:
    """A slab of the plate's size, 10 mm high, with 200 spherical pits and bores."""
    cutters = "".join(
        f"multmatrix([[1,0,0,{10.8 + 10 * i}],[0,1,0,{14 + 10 * j}],[0,0,1,0],[0,0,0,1]])"
        "{ sphere(r = 4.5, $fn = 48); cylinder(r = 2, h = 10, $fn = 48); }\n"
        for i in range(20)
        for j in range(10)
    )
    return f"difference() {{ cube(size = [211.68, 118.37, 10]);\n{cutters}}}\n"


def peak_megabytes(dexel: Path, model: Path, layer_mm: float) -> float:
    options = ("--printer=saturn4ultra16k", f"--layer={layer_mm}", "--device=cpu", "--json")
    command = (dexel, "slice", model, "-o", model.with_suffix(".goo"), *options)
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        report = json.load(process.stdout)
        megabytes = os.wait4(process.pid, 0)[2].ru_maxrss * 1024 / 1e6
    print(f"{report['layers']:6} layers  {report['seconds']:6.2f} s  {megabytes:6.1f} MB")
    return megabytes


def start_milliseconds(*command: str | Path) -> float:
    times = []
    for _ in range(30):
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dexel", type=Path, default=Path("build/dexel"))
    dexel = parser.parse_args().dexel
    with tempfile.TemporaryDirectory() as name:
        model = Path(name) / "plate.csg"
        model.write_text(full_plate())
        usual, fine = (peak_megabytes(dexel, model, layer) for layer in (0.05, 0.005))
    print(f"Ten times the layers take {fine / usual:.2f} times the memory")
    start = start_milliseconds(dexel, "--help")
    print(f"dexel --help takes {start:.1f} ms, and `true` {start_milliseconds('true'):.1f} ms")
    sys.exit(usual > TARGET_MEGABYTES or fine > TARGET_GROWTH * usual or start > TARGET_START_MS)


if __name__ == "__main__":
    main()
