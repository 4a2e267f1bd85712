"""One picture of a slider figure: its pixels, its description and its PNG."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from robustbw.teaching.slider_controls import Controls, Value, as_text

Draw = Callable[..., Figure]

PALETTE_SIZE = 128


@dataclass(frozen=True)
class Frame:
    """A drawn figure and its alt text."""

    image: Image.Image
    alt: str

    def quick_png(self) -> bytes:
        """Encode with little compression, for a reader who is waiting."""
        return _png(self.image, compress_level=1)

    def small_png(self) -> bytes:
        """Encode with a palette, for a file that is written once and downloaded often."""
        return _png(_with_palette(self.image), compress_level=7)


def draw_frame(draw: Draw, controls: Controls, values: Mapping[str, Value]) -> Frame:
    """Call a drawing function with these values of its controls, and render its figure."""
    figure = draw(**values)
    if not isinstance(figure, Figure):
        raise TypeError(
            f"a drawing function must return a Matplotlib Figure, not {type(figure).__name__}"
        )
    # Unlike savefig, this does not draw the figure a second time to lay it out.
    canvas: Any = FigureCanvasAgg(figure)
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    settings = ", ".join(f"{c.label} = {as_text(values[name])}" for name, c in controls.items())
    return Frame(image, getattr(figure, "alt", "") or f"The figure for {settings}")


def _png(image: Image.Image, compress_level: int) -> bytes:
    buffer = BytesIO()
    image.save(buffer, format="png", compress_level=compress_level)
    return buffer.getvalue()


def _with_palette(image: Image.Image) -> Image.Image:
    # Pillow's quantisers average similar colours, so a strategy's colour would drift from frame
    # to frame. This palette holds only colours that are really in the picture.
    packed = np.asarray(image.convert("RGBX")).view(np.uint32)[..., 0]
    codes, counts = np.unique(packed, return_counts=True)
    colours = codes.view(np.uint8).reshape(-1, 4)[:, :3]
    chosen, nearest = _choose_colours(colours.astype(np.int64), counts)
    result = Image.fromarray(nearest[np.searchsorted(codes, packed)])
    result.putpalette(colours[chosen].tobytes())
    return result


def _choose_colours(
    colours: NDArray[np.int64], counts: NDArray[np.intp]
) -> tuple[list[int], NDArray[np.uint8]]:
    """Add, one at a time, the colour whose pixels are so far worst served."""
    chosen: list[int] = []
    nearest = np.zeros(len(colours), dtype=np.uint8)
    error = np.full(len(colours), 3 * 256**2)
    for entry in range(min(PALETTE_SIZE, len(colours))):
        chosen.append(int(np.argmax(counts * error)))
        distance = ((colours - colours[chosen[-1]]) ** 2).sum(axis=1)
        nearest[distance < error] = entry
        error = np.minimum(error, distance)
    return chosen, nearest
