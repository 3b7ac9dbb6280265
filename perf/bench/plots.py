#!/usr/bin/python3
"""Runs `dexel bench` on one thread and on two, prints a Markdown table of the results, and draws
time and memory against size into docs/images. It needs Matplotlib (python3-matplotlib).
"""

import argparse
import io
import json
import subprocess
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
COLOURS = ("#7f7f7f", "#1f5fa8", "#c8501e")
LIMITS = ("bytes_per_second", "single_operations_per_second", "double_operations_per_second")

# The results of one device and thread count, by path and in order of size.
Series = dict[str, list[Any]]


def bench(program: Path, threads: int, device: str) -> Any:
    command = [str(program), "bench", "--json", "--threads", str(threads), "--device", device]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def best_of(reports: list[Any], device: str) -> tuple[list[float], Series]:
    """The highest limits and the least times of all rounds, with the shares that follow."""
    devices = [own for report in reports for own in report["devices"] if own["device"] == device]
    limits = [max(own[key] for own in devices) for key in LIMITS]
    series: Series = {}
    for rounds in zip(*(report["results"] for report in reports), strict=True):
        if rounds[0]["device"] == device:
            best = dict(min(rounds, key=lambda result: result["seconds"]))
            # The time that the work needs is least where the limits were highest.
            needed = min(result["share_of_limit"] * result["seconds"] for result in rounds)
            best["share_of_limit"] = needed / best["seconds"]
            series.setdefault(best["name"], []).append(best)
    return limits, series


def print_tables(runs: dict[str, tuple[list[float], Series]]) -> None:
    print("| Device | GB/s | GFLOP/s, single | GFLOP/s, double |\n|---|--:|--:|--:|")
    for label, (limits, _) in runs.items():
        print(f"| {label} | {' | '.join(f'{limit / 1e9:.0f}' for limit in limits)} |")
    labels = list(runs)
    headings = ["Path", "Size", *(f"ms, {label}" for label in labels), "Gain", "Per second", "MB"]
    print(f"\n| {' | '.join(headings)} | Share of limit |\n|---|{'--:|' * len(headings)}")
    all_series = [series for _, series in runs.values()]
    for name in all_series[0]:
        for results in zip(*(series[name] for series in all_series), strict=True):
            last = results[-1]
            cells = [
                name,
                f"{last['size']:,} {last['unit']}",
                *(plain(1e3 * result["seconds"]) for result in results),
                f"{results[-2]['seconds'] / last['seconds']:.2f}",
                short(last["per_second"]),
                plain(last["peak_bytes"] / 1e6),
                f"{last['share_of_limit']:.0%} of {last['limit']}",
            ]
            print(f"| {' | '.join(cells)} |")
    print(f"\nThe last four columns are for {labels[-1]}, and the gain is over {labels[-2]}.")


def plain(value: float) -> str:
    """Three digits, with no exponent."""
    return f"{float(f'{value:.3g}'):,g}"


def short(value: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= size:
            return plain(value / size) + suffix
    return plain(value)


def draw(runs: dict[str, Series], key: str, scale: float, title: str, path: Path) -> None:
    figure = Figure(figsize=(11, 4.8), dpi=90, layout="constrained")
    first = next(iter(runs.values()))
    for number, name in enumerate(first):
        axes = figure.add_subplot(2, (len(first) + 1) // 2, number + 1)
        sizes = [result["size"] for result in first[name]]
        for colour, (label, series) in zip(COLOURS, runs.items(), strict=False):
            values = [scale * result[key] for result in series[name]]
            axes.loglog(sizes, values, "o-", color=colour, markersize=4, label=label)
        start = scale * first[name][0][key]
        linear = [start * size / sizes[0] for size in sizes]
        axes.loglog(sizes, linear, ":", color="black", linewidth=1, label="in proportion to size")
        axes.set_title(name, fontsize=10)
        axes.set_xlabel(first[name][0]["unit"], fontsize=8, labelpad=1)
        axes.set_xticks(sizes, [short(size) for size in sizes])
        axes.set_xticks([], minor=True)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: plain(value)))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.tick_params(labelsize=8)
    figure.suptitle(title, x=0.01, horizontalalignment="left")
    figure.legend(*axes.get_legend_handles_labels(), loc="upper right", ncols=4, frameon=False)
    drawn = io.BytesIO()
    figure.savefig(drawn)
    Image.open(drawn).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(
        path, optimize=True
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "dexel")
    parser.add_argument("--images", type=Path, default=ROOT / "docs" / "images")
    parser.add_argument(
        "--rounds", type=int, default=2, help="runs of each, of which the best counts"
    )
    args = parser.parse_args()
    rounds = [
        (bench(args.program, 1, "cpu"), bench(args.program, 2, "auto"))
        for _ in range(max(args.rounds, 1))
    ]
    one, two = map(list, zip(*rounds, strict=True))
    runs = {"1 thread": best_of(one, "cpu"), "2 threads": best_of(two, "cpu")}
    if any(device["device"] == "cuda" and not device["emulated"] for device in two[0]["devices"]):
        runs["CUDA"] = best_of(two, "cuda")
    print_tables(runs)
    lines = {label: series for label, (_, series) in runs.items()}
    draw(lines, "seconds", 1e3, "Time, in ms", args.images / "bench-time.png")
    draw(lines, "peak_bytes", 1e-6, "Peak memory, in MB", args.images / "bench-memory.png")


if __name__ == "__main__":
    main()
