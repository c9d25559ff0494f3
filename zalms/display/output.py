"""Captioned figures, sentences and tables that look the same in Jupyter and in the book."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image


def show(fig: Figure, *, alt: str, caption: str) -> None:
    """Display a figure, with alt text that describes it and a caption that says what to see."""
    publish({"text/html": figure_html(image_url(fig), alt, caption), "text/plain": alt})


def say(text: str) -> None:
    """Display Markdown, so that a sentence can hold computed numbers."""
    publish({"text/markdown": text, "text/plain": text})


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Display a table whose cells are already formatted."""
    lines = [header, ["---"] * len(header), *rows]
    say("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines))


def publish(bundle: dict[str, Any]) -> None:
    from IPython.display import display

    display(bundle, raw=True)  # type: ignore[no-untyped-call]


def image_url(fig: Figure) -> str:
    """Render to lossless WebP, which is about a third of the size of a PNG."""
    fig.canvas.draw()
    pixels = Image.fromarray(np.asarray(fig.canvas.buffer_rgba()))  # type: ignore[attr-defined]
    image = io.BytesIO()
    pixels.convert("RGB").save(image, "webp", lossless=True, method=1, quality=50)
    return "data:image/webp;base64," + base64.b64encode(image.getvalue()).decode()


def figure_html(url: str, alt: str, caption: str, controls: str = "") -> str:
    return (
        f'<figure class="zalms-figure" style="margin:0.5em auto;max-width:640px">{controls}'
        f'<img src="{url}" alt="{escape(alt)}" style="width:100%;height:auto">'
        f'<figcaption style="line-height:1.4">{escape(caption)}</figcaption></figure>'
    )
