"""The demo's wall time, memory, and share outside the solvers: python benchmarks/demo.py OUT"""

import json
import subprocess
import sys
import time
from pathlib import Path

from cfdsep.examples import FOLDER

SOLVERS = ("pimpleFoam", "icoUncoupledKin")  # as /proc cuts their names short


def process_tree(root):
    """The name and the resident bytes of a process and of each descendant."""
    try:
        name = Path(f"/proc/{root}/comm").read_text().strip()
        pages = int(Path(f"/proc/{root}/statm").read_text().split()[1])
        children = [path.read_text() for path in Path(f"/proc/{root}/task").glob("*/children")]
    except OSError:
        return []
    below = (process_tree(int(child)) for child in " ".join(children).split())
    return [(name, 4096 * pages), *(process for tree in below for process in tree)]


def main(out):
    started = last = time.monotonic()
    peak = outside = 0
    command = [sys.executable, "-m", "cfdsep", "run", FOLDER / "cyclone.toml", "-o", out]
    with subprocess.Popen(command) as process:
        while process.poll() is None:
            time.sleep(0.05)
            tree, now = process_tree(process.pid), time.monotonic()
            peak = max(peak, sum(size for _, size in tree))
            outside += (now - last) * (not any(name in SOLVERS for name, _ in tree))
            last = now
    total = last - started
    print(json.loads((out / "results.json").read_text())["timings_s"])
    print(f"{total:.0f} s, {peak / 1e9:.2f} GB, {outside / total:.1%} outside the solvers")


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True)  # a new one: nothing may be up to date
    main(folder)
