#!/usr/bin/env python3
"""Times whole commands on one thread and on two.

The ceiling is what the machine gives two one-thread runs side by side. Exits with 1 if a gain is
below the target.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET_GAIN = 1.7

# Each runs in a scratch folder that has a link to examples/.
WORKLOADS = {
    "slice": "slice gearbox.csg --pixel 0.04 --layer 0.04 -o {}.zip",
    "render": "render gearbox.csg -o {}.png",
    "optimize-2d": "optimize examples/optimize/cantilever.json -o {}",
    "optimize-3d": "optimize examples/optimize/bracket-3d.json -o {}",
    "reconstruct": "reconstruct designs -o {}",
    "train": "train designs --cache cache --epochs 100 -o {}.weights",
    "plan": "plan examples/plan/bookcase.json -o {}",
}


def seconds(program: Path, name: str, folder: Path, *threads: int) -> float:
    """One process for each entry of `threads`, all at once."""
    start = time.perf_counter()
    runs = [
        subprocess.Popen(
            [str(program), *WORKLOADS[name].format(f"{name}-{number}").split()]
            + ["--device=cpu", f"--threads={count}", "--quiet"],
            cwd=folder,
            stdout=subprocess.DEVNULL,
        )
        for number, count in enumerate(threads)
    ]
    if {run.wait() for run in runs} != {0}:
        sys.exit(f"{name} failed")
    return time.perf_counter() - start


def prepare(program: Path, folder: Path) -> None:
    (folder / "examples").symlink_to(ROOT / "examples")
    commands: list[list[str | Path]] = [
        ["openscad", "-o", folder / "gearbox.csg", "examples/render/gearbox.scad"],
        [program, "generate", "synthetic", "--count", "24", "-o", "designs"],
        [program, "train", "designs", "--cache", "cache", "--epochs", "1", "-o", "first.weights"],
    ]
    for command in commands:
        subprocess.run(command, cwd=folder, check=True, capture_output=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=", ".join(WORKLOADS))
    parser.add_argument("--dexel", type=Path, default=ROOT / "build" / "dexel")
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    if unknown := set(args.workloads) - set(WORKLOADS):
        parser.error(f"there is no workload {min(unknown)}")
    if len(os.sched_getaffinity(0)) < 2:
        parser.error("this needs two cores")
    program = args.dexel.resolve()
    gains = []
    print("| Workload | One thread, s | Two, s | Gain | Ceiling |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        prepare(program, Path(scratch))
        for name in args.workloads or WORKLOADS:
            # The three take turns, so that a slow spell of a shared machine falls on all of them.
            rounds = [
                [seconds(program, name, Path(scratch), *threads) for threads in ([1], [2], [1, 1])]
                for _ in range(args.rounds)
            ]
            one, two, pair = map(statistics.median, zip(*rounds, strict=True))
            gains.append(one / two)
            cells = " | ".join(f"{value:.2f}" for value in (one, two, one / two, 2 * one / pair))
            print(f"| {name} | {cells} |", flush=True)
    sys.exit(min(gains) < TARGET_GAIN)


if __name__ == "__main__":
    main()
