#!/usr/bin/env python3
"""Repeats TreeTOp's experiments on its MBB beam, and prints them beside the paper's figures."""

import argparse
import json
import statistics
import subprocess
import tempfile
from pathlib import Path

BEAM = Path(__file__).resolve().parents[2] / "examples/optimize/mbb-treetop.json"

# Elements along x, depth, operators, seeds, and the paper's compliance where its text gives one.
EXPERIMENTS = [
    (60, 4, "free", 40, "72.3"),
    (60, 2, "free", 10, ""),
    (60, 3, "free", 10, ""),
    (60, 5, "free", 10, ""),
    (60, 6, "free", 10, "72.6"),
    (60, 7, "free", 5, ""),
    (80, 6, "free", 5, "73.1"),
    (100, 6, "free", 5, "75.9"),
    (60, 6, "difference", 5, "79.3"),
    (60, 6, "union", 5, "74.9"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dexel", default="build/dexel")
    parser.add_argument("--threads", default="0")
    args = parser.parse_args()
    print("| Grid | Depth | Operators | Paper | Seeds | Best | Median | Worst | Best, crisp |")
    print("|---" * 9 + "|")
    for columns, depth, operators, seeds, published in EXPERIMENTS:
        problem = json.loads(BEAM.read_text())
        problem["elements"] = [columns, columns // 2]
        problem["loads"][0]["box"] = [[60 / columns, 0]] * 2
        flags = f"--method paper --depth {depth} --operators {operators} --starts {seeds} --json"
        flags += "" if args.threads == "0" else f" --threads {args.threads}"
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "beam.json"
            path.write_text(json.dumps(problem))
            command = [args.dexel, "optimize", str(path), "-o", f"{folder}/out", *flags.split()]
            report = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
        scores = report["start_scores"]
        figures = [min(scores), statistics.median(scores), max(scores), report["compliance"]]
        cells = [f"{columns}×{columns // 2}", depth, operators, published, seeds]
        print("|", " | ".join([*map(str, cells), *(f"{j:.1f}" for j in figures)]), "|", flush=True)


if __name__ == "__main__":
    main()
