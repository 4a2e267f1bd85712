"""Pictures of the figures, for the chapters' downloads and for saved notebooks.

GitHub shows no styles or scripts, nor does JupyterLab in a notebook that it does not trust, and no
notebook shows a widget until it has run. So each figure's output carries a picture of itself.
"""

from base64 import b64encode
from io import BytesIO
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from robustbw._html import Html, element

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STILLS = "robustbw_stills"
"""The key of an output's metadata that holds its list of `Still`."""

# Matplotlib's figures have more pixels than they take up, to stay sharp on dense screens.
SCREEN_SCALE = 0.7


class Still(TypedDict):
    """A picture as a notebook stores it, with a sentence on what the live figure would add."""

    png: str
    width: int
    height: int
    alt: str
    note: str


def image_html(picture: Still) -> Html:
    """Return a picture as an element, which even a viewer that strips scripts and styles keeps."""
    look = {"class": "rb-image", "alt": picture["alt"], "width": picture["width"]}
    source = f"data:image/png;base64,{picture['png']}"
    return element("img", look | {"height": picture["height"], "src": source})


def still(figure: "Figure", note: str = "") -> Still:
    """Draw a figure as a PNG, in base 64."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    # Unlike savefig, this does not draw the figure a second time to lay it out.
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    image, png = Image.fromarray(np.asarray(canvas.buffer_rgba())), BytesIO()
    image.convert("RGB").save(png, format="png")
    width, height = (round(SCREEN_SCALE * side) for side in image.size)
    encoded, alt = b64encode(png.getvalue()).decode(), getattr(figure, "alt", "")
    return Still(png=encoded, width=width, height=height, alt=alt, note=note)
