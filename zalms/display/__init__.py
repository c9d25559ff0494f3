"""Figures and sliders for the book. ``import zalms`` does not load this package."""

from zalms.display.figures import gap_figure, histogram_figure, learning_figure, weights_figure
from zalms.display.interactive import Slider, sliders
from zalms.display.output import say, show, table
from zalms.display.style import STYLES, db, draw_simulation, draw_zero_band, figure, gap_db, legend

__all__ = [
    "STYLES",
    "Slider",
    "db",
    "draw_simulation",
    "draw_zero_band",
    "figure",
    "gap_db",
    "gap_figure",
    "histogram_figure",
    "learning_figure",
    "legend",
    "say",
    "show",
    "sliders",
    "table",
    "weights_figure",
]
