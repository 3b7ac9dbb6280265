#!/usr/bin/env python3
"""Counts the cutting instances on which `dexel plan` reaches the best known cost.

FOLDER holds manifest.tsv with the columns name, dim and best, and for each row the files
DIM/NAME.parts.csv and DIM/NAME.stock.csv.
"""

import argparse
import csv
import json
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any


def plan(program: str, stem: Path, seconds: float) -> Any:
    with tempfile.TemporaryDirectory() as scratch:
        command = [program, "plan", f"{stem}.parts.csv", "--stock", f"{stem}.stock.csv"]
        command += ["--kerf", "0", "--no-rotate", "--units", "mm", "--time-limit", str(seconds)]
        command += ["--json", "-o", scratch]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--program", default="build/dexel")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    args = parser.parse_args()
    with (args.folder / "manifest.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    gaps: dict[str, list[float]] = defaultdict(list)
    for row in rows:
        if args.only is None or row["name"] in args.only:
            found = plan(args.program, args.folder / row["dim"] / row["name"], args.seconds)
            gaps[row["dim"]].append(found["cost"] - float(row["best"]))
            print(
                f"{row['name']}: {found['cost']:.10g} in {found['seconds']:.2f} s, "
                f"bound {found['lower_bound']:.10g}, best known {row['best']}",
                flush=True,
            )
    for dim, own in gaps.items():
        reached, beaten = sum(gap <= 0 for gap in own), sum(gap < 0 for gap in own)
        print(f"{dim}: {reached} of {len(own)} reach the best known cost, and {beaten} beat it")


if __name__ == "__main__":
    main()
