"""A figure with its caption and alternative text."""

import base64
import html
import io

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from hippolib.notebook import _output

_SCREEN_DPI = 100


def render(figure: Figure, dpi: int) -> Image.Image:
    """Draw the figure and close it, so that Jupyter does not show it a second time."""
    if not isinstance(figure, Figure):
        raise TypeError(f"figure must be a Matplotlib Figure, got {figure!r}")
    plt.close(figure)
    figure.set_dpi(dpi)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def png(picture: Image.Image) -> bytes:
    file = io.BytesIO()
    picture.save(file, "png", compress_level=1)
    return file.getvalue()


def image_tag(figure: Figure, alt: str, dpi: int, hidden: bool = False) -> str:
    """An <img> that holds its own picture. Lossless WebP on a palette is a quarter of a PNG."""
    file = io.BytesIO()
    picture = render(figure, dpi).quantize(255, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
    picture.save(file, "webp", lossless=True, method=2)
    width, height = (round(side * _SCREEN_DPI) for side in figure.get_size_inches())
    return (
        f'<img src="data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}" '
        f'alt="{html.escape(alt)}" width="{width}" height="{height}"{" hidden" * hidden}>'
    )


def send_html(content: str, caption: str, kind: str) -> None:
    caption_tag = f"<figcaption>{_output.as_html(caption)}</figcaption>"
    markup = f'<figure class="hippo-figure hippo-{kind}">{content}{caption_tag}</figure>'
    _output.send(f"<{kind}>", {"text/html": markup})


def send_caption(caption: str) -> None:
    _output.send(caption, {"text/markdown": _output.as_markdown(caption)})


def show(figure: Figure, *, caption: str, alt: str) -> None:
    """Display a figure.

    `caption` says what to see, and may hold mathematics between dollar signs. `alt` describes the
    picture to a reader who cannot see it.
    """
    caption, alt = _output.text("caption", caption), _output.text("alt", alt)
    if _output.building_book():
        send_html(image_tag(figure, alt, dpi=180), caption, "picture")
        return
    picture = render(figure, 2 * _SCREEN_DPI)
    size = {"width": picture.width // 2, "alt": alt}
    encoded = base64.b64encode(png(picture)).decode()
    _output.send("<picture>", {"image/png": encoded}, {"image/png": size})
    send_caption(caption)
