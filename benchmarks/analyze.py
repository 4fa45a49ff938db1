"""Time and memory of `structtui analyze` on space-grid roofs of growing size.

python -m benchmarks.analyze [BAYS ...]        by default 50 and 158: 20,000 and 199,712 members
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.make_grid import roof
from structtui.problem.load import load_problem
from structtui.structures.analyser import analyser_for


def whole_command(file: Path) -> tuple[float, float]:
    """Seconds and peak megabytes, in a process of its own."""
    command = [Path(sys.executable).with_name("structtui"), "analyze", file, "--json"]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"analyze failed on {file.name}")
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - began, usage.ru_maxrss * bytes_per_unit / 1e6


def stages(file: Path) -> list[float]:
    """Seconds to read and check, to order and index, and to factorise and solve."""
    times = [time.perf_counter()]
    problem = load_problem(file)
    times.append(time.perf_counter())
    analyser = analyser_for(problem.structure, [])
    times.append(time.perf_counter())
    analyser.analyse(np.array([variable.start for variable in problem.variables]))
    return np.diff([*times, time.perf_counter()]).tolist()


def main() -> None:
    sizes = [int(word) for word in sys.argv[1:]] or [50, 158]
    print("| members | whole command, s | peak MB | read, s | index, s | solve, s |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        files = {bays: Path(folder, f"roof-{bays}.toml") for bays in sizes}
        for bays, file in files.items():
            file.write_text("\n".join(roof(bays, bays)))
        # A child's peak starts from its parent's, so the commands run while this process is small.
        commands = {bays: whole_command(file) for bays, file in files.items()}
        for bays, (seconds, megabytes) in commands.items():
            parts = " | ".join(f"{part:.2f}" for part in stages(files[bays]))
            print(f"| {8 * bays**2:,} | {seconds:.1f} | {megabytes:.0f} | {parts} |", flush=True)


if __name__ == "__main__":
    main()
