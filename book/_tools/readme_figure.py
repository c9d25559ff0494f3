"""Redraw the README's figure, which is that of the front page."""

from pathlib import Path

import zalms
from zalms.display import gap_figure

exp = zalms.paper_experiment()
models = {name: zalms.predict(exp, model=name) for name in ("paper", "delay-line")}
fig = gap_figure(zalms.simulate(exp, runs=40_000), models)
fig.savefig(Path(__file__).parents[1] / "_static" / "headline.png")
