#!/usr/bin/env python3
"""Compares NSGA-III selection with pymoo's (pip install pymoo), in time and in quality on DTLZ2.

Both run inside pymoo's own algorithm, so that only the selection differs.
"""

import argparse
import statistics
import struct
import subprocess
import time
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3, ReferenceDirectionSurvival
from pymoo.core.population import Population
from pymoo.indicators.igd import IGD
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions


class DexelSelection:
    def __init__(self, server: "subprocess.Popen[bytes]", directions: int) -> None:
        self.server = server
        self.directions = directions
        self.seconds = 0.0
        self.opt: Any = None

    def do(self, _problem: Any, members: Any, n_survive: int, **_: Any) -> Any:
        assert self.server.stdin and self.server.stdout
        values = members.get("F")
        self.server.stdin.write(struct.pack("4i", *values.shape, n_survive, self.directions))
        self.server.stdin.write(values.T.astype(np.float32).tobytes())
        self.server.stdin.flush()
        (self.seconds,) = struct.unpack("d", self.server.stdout.read(8))
        self.opt = members[np.frombuffer(self.server.stdout.read(4 * n_survive), dtype=np.int32)]
        return self.opt


def compare_time(server: "subprocess.Popen[bytes]", partitions: int) -> None:
    problem = get_problem("dtlz2", n_var=12, n_obj=3)
    directions = get_reference_directions("das-dennis", 3, n_partitions=partitions)
    random = np.random.default_rng(1)
    for stage, spread in (("random", 1.0), ("converged", 0.02)):
        genes = random.random((2000, 12))
        genes[:, 2:] = 0.5 + spread * (genes[:, 2:] - 0.5)
        members = Population.new(X=genes, F=problem.evaluate(genes))
        ours = DexelSelection(server, len(directions))
        peer = ReferenceDirectionSurvival(directions)
        our_times, peer_times = [], []
        for _ in range(101):
            ours.do(problem, members, 1000)
            our_times.append(ours.seconds)
        for _ in range(7):
            start = time.perf_counter()
            peer.do(problem, members, n_survive=1000, random_state=random)
            peer_times.append(time.perf_counter() - start)
        mine, theirs = statistics.median(our_times), statistics.median(peer_times)
        print(
            f"1000 of 2000 {stage} members, {len(directions)} directions: "
            f"{mine * 1e3:.2f} ms, pymoo {theirs * 1e3:.1f} ms, {theirs / mine:.1f} times faster"
        )


def compare_quality(server: "subprocess.Popen[bytes]", seeds: int) -> None:
    problem = get_problem("dtlz2", n_var=12, n_obj=3)
    directions = get_reference_directions("das-dennis", 3, n_partitions=12)
    distance = IGD(problem.pareto_front(directions))
    for name in ("dexel", "pymoo"):
        results = []
        for seed in range(1, seeds + 1):
            extra = {"survival": DexelSelection(server, len(directions))} if name == "dexel" else {}
            algorithm = NSGA3(directions, pop_size=92, **extra)
            run = minimize(problem, algorithm, ("n_gen", 250), seed=seed, copy_algorithm=False)
            results.append(distance(run.pop.get("F")))
        print(
            f"DTLZ2, 250 generations, IGD with {name}'s selection: median "
            f"{statistics.median(results):.5f}, from {min(results):.5f} to {max(results):.5f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["time", "quality"])
    parser.add_argument("--program", default="build/bench-plan")
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()
    command = [args.program, "select"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        if args.what == "time":
            compare_time(server, 12)
            compare_time(server, 43)
        else:
            compare_quality(server, args.seeds)


if __name__ == "__main__":
    main()
