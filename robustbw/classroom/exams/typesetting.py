"""Turn Markdown into HTML that prints offline. Matplotlib draws each formula as outlines."""

import re
from base64 import b64encode
from functools import cache
from io import BytesIO
from typing import Any

import matplotlib.style
from markdown_it.renderer import RendererHTML
from markupsafe import Markup
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import math_to_image

from robustbw.classroom.myst import parser

FONT_SIZE = 12  # points
# Matplotlib knows most of LaTeX's mathematics, but spells or spaces these differently.
_RESPELLED = {
    r"\\(begin|end)\{equation\*?\}": "",
    r"\\[Bb]igg?[lr]?(?![a-z])": "",
    r"\\([lg]e)(?![a-z])": r"\\\1q",
    r"(\\(?:sum|Sigma)_\w)|(?=\\max)(?<=\w )": r"\g<0>\\,",
    "'": "\N{PRIME}",
    r"\s+": " ",
}


class _Renderer(RendererHTML):
    def math_inline(self, tokens: Any, at: int, *_: Any) -> str:
        # In a line of text, a sum has its limits beside it.
        return str(_formula(re.sub(r"\\sum(?![a-z])", r"\\Sigma", tokens[at].content)))

    def math_block(self, tokens: Any, at: int, *_: Any) -> str:
        return str(Markup('<p class="formula">{}</p>').format(_formula(tokens[at].content)))

    math_inline_double = math_block

    # A task such as "x<y" must print as it was written.
    def html_inline(self, tokens: Any, at: int, *_: Any) -> str:
        return str(Markup.escape(tokens[at].content))

    html_block = html_inline  # type: ignore[assignment]


def to_html(markdown: str) -> Markup:
    """Return Markdown as HTML, with its mathematics as pictures that are part of the page."""
    return Markup(_Renderer().render(parser().parse(markdown), parser().options, {}))


@cache
def _formula(latex: str) -> Markup:
    for pattern, replacement in _RESPELLED.items():
        latex = re.sub(pattern, replacement, latex).strip()
    picture, font = BytesIO(), FontProperties(size=FONT_SIZE, math_fontfamily="stix")
    try:
        # Whatever the user's own settings are: black outlines, on nothing.
        with matplotlib.style.context(["default", {"savefig.transparent": True}]):
            depth = math_to_image(f"${latex}$", picture, font, format="svg")
    except ValueError:
        raise ValueError(f"the formula {latex!r:.60} is beyond Matplotlib's mathtext") from None
    # Without its date, the same formula always gives the same bytes.
    svg = re.sub(rb"<metadata>.*</metadata>", b"", picture.getvalue(), flags=re.DOTALL)
    source = f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
    image = Markup('<img alt="{}" style="vertical-align: -{:g}pt" src="{}">')
    return image.format(latex, depth, source)
