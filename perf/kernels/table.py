#!/usr/bin/env python3
"""Regenerates docs/kernels.md from the emulator's counts and from ptxas.

With the names of workloads, it prints their rows and writes nothing.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "docs" / "kernels.md"
COVERED_SHARE = 0.9
LEAST_LANES = 0.75
LEAST_SECTOR_USE = 0.5

# Each runs in a scratch folder that has a link to examples/, after the commands of PREPARATION.
WORKLOADS = {
    "slice": "slice examples/render/gearbox.scad -o layers.zip --pixel 0.2 --layer 0.5",
    "render": "render examples/render/gearbox.scad -o gearbox.png --size 320x240",
    "optimize": "optimize examples/optimize/mbb.json -o beam --method paper --iterations 5",
    "analyze-3d": "analyze cantilever.json",
    "reconstruct": "reconstruct examples/sequences/bracket.json -o bracket.py --time-limit 600",
    "agent": "reconstruct examples/sequences/bracket.json -o agent.py --agent gcn --steps 20",
    "train": "train designs -o agent.weights --epochs 4",
    "plan": "plan examples/plan/bookcase.json -o bookcase --variant drawn --population 256",
}
PREPARATION = {"train": "generate synthetic --count 8 -o designs"}
CANTILEVER = {
    "size": [32, 16, 8],
    "elements": [32, 16, 8],
    "volume_fraction": 0.3,
    "supports": [{"box": [[0, 0, 0], [0, 16, 8]], "fix": "xyz"}],
    "loads": [{"box": [[32, 0, 0], [32, 16, 0]], "force": [0, 0, -1]}],
}

INTRODUCTION = """\
# The CUDA kernels in counts

`perf/kernels/table.py` writes this page. It runs each workload on the [emulator](cuda-testing.md),
and lists the launches that carry nine tenths of its warp instructions. These are counts, and none
is a time on a GPU. Calls to cuSPARSE, cuSOLVER and cuBLAS count as launches with no instructions.

| Column | Meaning | Goal |
|---|---|---|
| Work | Its share of the workload's warp instructions, in PTX | |
| Registers | For each thread, by ptxas for {architecture}; the most of the launch's kernels | |
| Spills | Bytes of spill stores, likewise | 0 |
| Lanes | The mean share of a warp's 32 lanes that take part in an instruction | 75% |
| Sectors | Bytes asked for, over the bytes of the 32-byte sectors that each access touches | 50% |

A figure that misses its goal is **bold**. When all lanes read one word, that counts as 4 bytes of a
sector, although a GPU serves it from its cache in one step.

- `cut strips` marks both ends of a strip with atomics, and the next strip is a whole row away.
- `find combinations` walks whole rays, and neighbouring rays differ in length.
- In `locate samples` each lane reads records of its own, and a load takes 16 bytes at the most.
"""


@dataclass(frozen=True)
class Resources:
    registers: int
    spilled_bytes: int
    architecture: str


@cache
def ptx_modules(program: Path) -> list[bytes]:
    """The build embeds its PTX as plain text."""
    return re.findall(rb"\.version \d[^\0]*", program.read_bytes())


@cache
def resources_of(program: Path, symbol: str) -> Resources:
    entry = f".entry {symbol}(".encode()
    module = next(text for text in ptx_modules(program) if entry in text)
    architecture = re.findall(rb"\.target (\w+)", module)[0].decode()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "module.ptx").write_bytes(module)
        command = ["ptxas", "-v", "-arch", architecture, "--entry", symbol, "module.ptx"]
        log = run(command, Path(scratch)).stderr
    registers = int(re.findall(r"Used (\d+) registers", log)[0])
    spilled = sum(map(int, re.findall(r"(\d+) bytes spill stores", log)))
    return Resources(registers, spilled, architecture)


def run(command: list[str], folder: Path, **variables: str) -> "subprocess.CompletedProcess[str]":
    done = subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    return done


def count(program: Path, workload: str) -> Any:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "examples").symlink_to(ROOT / "examples")
        (scratch / "cantilever.json").write_text(json.dumps(CANTILEVER))
        if workload in PREPARATION:
            run([str(program), *PREPARATION[workload].split(), "--device", "cpu"], scratch)
        command = [str(program), *WORKLOADS[workload].split(), "--device", "cuda", "--threads", "1"]
        run(command, scratch, DEXEL_EMULATOR_COUNTS_FILE=str(scratch / "counts.json"))
        return json.loads((scratch / "counts.json").read_text())


def busiest(counts: Any, share: float) -> list[Any]:
    """The fewest launch names that carry this share of the instructions."""
    kernels = sorted(counts["kernels"], key=lambda kernel: -kernel["warp_instructions"])
    left = share * instructions_of(counts)
    chosen = []
    for kernel in kernels:
        if left > 0 and kernel["warp_instructions"] > 0:
            chosen.append(kernel)
            left -= kernel["warp_instructions"]
    return chosen


def instructions_of(counts: Any) -> int:
    return sum(kernel["warp_instructions"] for kernel in counts["kernels"])


def percent(used: int, offered: int, least: float) -> str:
    if offered == 0:
        return "-"
    text = f"{100 * used // offered}%"
    return text if used >= least * offered else f"**{text}**"


def kernel_row(workload: str, kernel: Any, total: int, resources: list[Resources]) -> str:
    spilled = max(own.spilled_bytes for own in resources)
    cells = [
        workload,
        kernel["name"],
        f"{kernel['warp_instructions'] / total:.1%}",
        max(own.registers for own in resources),
        f"**{spilled}**" if spilled else 0,
        percent(kernel["lane_instructions"], 32 * kernel["warp_instructions"], LEAST_LANES),
        percent(kernel["bytes_used"], 32 * kernel["sectors"], LEAST_SECTOR_USE),
        f"{kernel['launches']:,}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def page(program: Path, all_counts: dict[str, Any], share: float) -> tuple[str, str]:
    """The introduction, and the tables."""
    lines = [
        "| Workload | Launch | Work | Registers | Spills | Lanes | Sectors | Launches |",
        "|---|---|--:|--:|--:|--:|--:|--:|",
    ]
    architectures = set()
    for workload, counts in all_counts.items():
        for kernel in busiest(counts, share):
            resources = [resources_of(program, symbol) for symbol in kernel["symbols"]]
            architectures |= {own.architecture for own in resources}
            lines.append(kernel_row(workload, kernel, instructions_of(counts), resources))
    lines += [
        "",
        "## Workloads",
        "",
        "A wait is a call that blocks the host until the device catches up. `cantilever.json` has",
        f"{CANTILEVER['elements']} elements, and `designs` is from",
        f"`dexel {PREPARATION['train']}`.",
        "",
        "| Workload | Arguments of `dexel-emulated` | Warp instructions | Launches | Waits |",
        "|---|---|--:|--:|--:|",
    ]
    for workload, counts in all_counts.items():
        lines.append(
            f"| {workload} | `{WORKLOADS[workload]}` | {instructions_of(counts):,} | "
            f"{counts['launches']:,} | {counts['waits']:,} |"
        )
    return INTRODUCTION.format(architecture=", ".join(sorted(architectures))), "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=", ".join(WORKLOADS))
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dexel-emulated")
    parser.add_argument("--all", action="store_true", help="print every launch, and write nothing")
    args = parser.parse_args()
    if unknown := set(args.workloads) - set(WORKLOADS):
        parser.error(f"there is no workload {min(unknown)}; there are {', '.join(WORKLOADS)}")
    program = args.program.resolve()
    workloads = args.workloads or list(WORKLOADS)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        counts = pool.map(lambda workload: count(program, workload), workloads)
        all_counts = dict(zip(workloads, counts, strict=True))
    introduction, tables = page(program, all_counts, 1 if args.all else COVERED_SHARE)
    print(tables)
    if not args.workloads and not args.all:
        PAGE.write_text(f"{introduction}\n{tables}\n")


if __name__ == "__main__":
    main()
