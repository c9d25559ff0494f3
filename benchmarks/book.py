"""The build, and each notebook on one core."""

import os
import subprocess
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from benchmarks.scale import PEAK
from benchmarks.tools import duration, fastest, section, verdict

ROOT = Path(__file__).parents[1]
REDRAW = """
from benchmarks.tools import fastest
from zalms.display.output import image_url
print(fastest(lambda: image_url(playground()))[0])
"""


def execute(path, last_cell):
    """Run a notebook in an empty folder. Return its time, and what `last_cell` prints."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(last_cell))
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(notebook, resources={"metadata": {"path": folder}})
        (seconds,) = fastest(client.execute, repeats=1)
    return seconds, float(notebook.cells[-1].outputs[0].text)


def measure():
    (build,) = fastest(
        lambda: subprocess.run(["make", "book"], cwd=ROOT, check=True, capture_output=True),
        repeats=1,
    )
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # the kernels inherit this
    costs = {path.stem: execute(path, PEAK) for path in sorted(ROOT.glob("notebooks/*.ipynb"))}
    find_tools = f"import sys; sys.path.append({str(ROOT)!r})"
    _, redraw = execute(ROOT / "notebooks/14_playground.ipynb", find_tools + REDRAW)
    os.sched_setaffinity(0, cores)

    slowest, largest = (max(costs, key=lambda name: costs[name][k]) for k in (0, 1))
    seconds, megabytes = costs[slowest][0], costs[largest][1] * 1024 / 1e6
    rows = [
        ["`make book`", duration(build), verdict("8 minutes", build < 480)],
        [f"Slowest notebook, `{slowest}`", duration(seconds), verdict("2 minutes", seconds < 120)],
        [
            f"Largest notebook, `{largest}`",
            f"{megabytes:.0f} MB",
            verdict("1 GB", megabytes < 1000),
        ],
        ["A redraw of the playground", duration(redraw), verdict("1 s", redraw < 1)],
    ]
    return section("The book", ["Work", "Result", "Target"], rows)
