#!/usr/bin/env python3
"""Times 3D density iterations in Dexel and in pyMOTO (pip install pymoto==2.0.1).

Both optimise one cantilever at volume 0.3, with a density filter of radius 2 and multigrid PCG to
1e-6. Dexel's time includes its set-up, and pyMOTO's does not.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

VOLUME = 0.3
RADIUS = 2


def run_pymoto(side: int, iterations: int) -> dict[str, float]:
    import numpy as np
    import pymoto

    domain = pymoto.VoxelDomain(2 * side, side, side)
    fixed = domain.get_dofnumber(domain.nodes[0].ravel(), ndof=3).ravel()
    force = np.zeros(3 * domain.nnodes)
    force[3 * domain.nodes[-1, 0] + 1] = -1 / (side + 1)
    levels = [pymoto.solvers.GeometricMultigrid(domain)]
    while levels[-1].sub_domain.nely > 4:
        levels.append(pymoto.solvers.GeometricMultigrid(levels[-1].sub_domain))
        levels[-2].inner_level = levels[-1]
    solver = pymoto.solvers.CG(preconditioner=levels[0], tol=1e-6)
    cone = pymoto.DensityFilter(domain, radius=RADIUS)
    assemble = pymoto.AssembleStiffness(domain, bc=fixed)

    design = pymoto.Signal("x", np.full(domain.nel, VOLUME))
    with pymoto.Network() as network:
        density = cone(design)
        stiffness = assemble(pymoto.MathExpression("1e-9 + inp0^3")(density))
        displacement = pymoto.LinSolve(hermitian=True, solver=solver)(stiffness, force)
        compliance = pymoto.EinSum("i,i->")(displacement, force)
    density.sensitivity = np.ones(domain.nel)
    cone.sensitivity()
    volume_slope = design.sensitivity.copy()

    # Building the network made the first solve, which starts from zero as Dexel's does.
    seconds = 0.0
    for _ in range(iterations - 1):
        start = time.perf_counter()
        network.reset()
        compliance.sensitivity = 1.0
        network.sensitivity()
        x = design.state
        drive = x * np.sqrt(np.maximum(0, -design.sensitivity) / volume_slope)
        low, high = 0.0, 1e9
        while high - low > 1e-3 * (high + low):
            middle = (low + high) / 2
            moved = np.clip(np.clip(drive / middle**0.5, x - 0.2, x + 0.2), 0, 1)
            low, high = (middle, high) if volume_slope @ moved > VOLUME * x.size else (low, middle)
        design.state = moved
        network.response()
        seconds += time.perf_counter() - start
    return {"seconds": seconds / (iterations - 1), "compliance": float(compliance.state)}


def measure(command: list[str]) -> tuple[Any, float]:
    """The command's JSON output, and its peak memory in GB."""
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return json.loads(output), usage.ru_maxrss * 1024e-9


def run_dexel(program: str, side: int, iterations: int) -> tuple[Any, float]:
    problem = {
        "size": [2 * side, side, side],
        "elements": [2 * side, side, side],
        "volume_fraction": VOLUME,
        "supports": [{"box": [[0, 0, 0], [0, side, side]], "fix": "xyz"}],
        "loads": [{"box": [[2 * side, 0, 0], [2 * side, 0, side]], "force": [0, -1, 0]}],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        path.write_text(json.dumps(problem))
        flags = f"--method density --filter density --radius {RADIUS} --iterations {iterations}"
        command = [program, "optimize", str(path), "-o", f"{folder}/out", *flags.split()]
        return measure([*command, "--device", "cpu", "--json"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dexel", default="build/dexel")
    parser.add_argument("--side", type=int, default=32, help="a power of two, from 8")
    parser.add_argument("--iterations", type=int, default=10)
    parser.add_argument("--peer", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.peer:
        print(json.dumps(run_pymoto(args.side, args.iterations)))
        return
    ours, our_memory = run_dexel(args.dexel, args.side, args.iterations)
    theirs, their_memory = measure([sys.executable, *sys.argv, "--peer"])
    our_seconds = ours["stages"]["iterate"] / ours["iterations"]
    print(f"Dexel:  {our_seconds:.3f} s, {our_memory:.3f} GB, J = {ours['relaxed_compliance']:.5f}")
    print(
        f"pyMOTO: {theirs['seconds']:.3f} s, {their_memory:.3f} GB, J = {theirs['compliance']:.5f}"
    )
    speed, thrift = theirs["seconds"] / our_seconds, their_memory / our_memory
    print(f"{speed:.1f} times faster in 1/{thrift:.0f} of the memory (targets 30 and 1/10)")
    sys.exit(0 if speed >= 30 and thrift >= 10 else 1)


if __name__ == "__main__":
    main()
