#!/usr/bin/env python3
"""Times Dexel on a CSG model beside PrusaSlicer on the finished STL, as whole processes."""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET_SPEEDUP = 250
TARGET_SIZE_RATIO = 2

PROFILE = """\
printer_technology = SLA
bed_shape = 0x0,218.88x0,218.88x122.88,0x122.88
display_width = 218.88
display_height = 122.88
display_pixels_x = 11520
display_pixels_y = 5120
display_orientation = landscape
max_print_height = 250
layer_height = 0.05
initial_layer_height = 0.05
supports_enable = 0
pad_enable = 0
elefant_foot_compensation = 0
"""


def seconds(*command: str | Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a .csg or .scad file that fits a 12K plate")
    parser.add_argument("--dexel", type=Path, default=Path("build/dexel"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        profile, mesh, ours, theirs = (
            Path(name) / file for file in ("12k.ini", "model.stl", "ours.sl1", "theirs.sl1")
        )
        profile.write_text(PROFILE)
        seconds("openscad", "-o", mesh, args.model)
        command = (args.dexel, "slice", args.model, "--printer", profile, "-o", ours)
        on_all, on_one = (
            statistics.median(seconds(*command, "--device=cpu", *threads) for _ in range(7))
            for threads in ([], ["--threads=1"])
        )
        options = ("--export-sla", "--center", "109,61")
        peer = seconds("prusa-slicer", "--load", profile, *options, "-o", theirs, mesh)
        size, peer_size = ours.stat().st_size, theirs.stat().st_size
    print(f"PrusaSlicer  {peer:8.3f} s  {peer_size / 1e6:6.2f} MB")
    print(f"Dexel        {on_all:8.3f} s  {size / 1e6:6.2f} MB  (one thread: {on_one:.3f} s)")
    print(f"{peer / on_all:.0f} times as fast, {size / peer_size:.2f} times the size")
    sys.exit(peer < TARGET_SPEEDUP * on_all or size > TARGET_SIZE_RATIO * peer_size)


if __name__ == "__main__":
    main()
