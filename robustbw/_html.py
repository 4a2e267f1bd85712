"""Build HTML and SVG with the standard library alone, which is there wherever NumPy is.

ElementTree takes up to three times as long over a chart, and a slider has hundreds of them.
"""

import json
import re
from collections.abc import Mapping
from html import escape

VOID = {"br", "col", "hr", "img", "input", "link", "meta", "source", "wbr"}
SHAPES = {"circle", "path", "rect"}  # of SVG, which close themselves


class Html(str):
    """Finished markup. Any other text is escaped when it goes into an element."""


def element(tag: str, attributes: Mapping[str, object], *children: object) -> Html:
    """Return an element. An attribute that is True has no value, and False or None leaves it out.

    One that is a list is written as JSON.

    >>> element("p", {"title": '"x"', "hidden": False}, "1 < 2", element("br", {}))
    '<p title="&quot;x&quot;">1 &lt; 2<br></p>'
    >>> print(element("data", {"value": [1, "it's <b>"]}))
    <data value='[1,"it&#39;s &lt;b&gt;"]'></data>
    """
    start = f"<{tag}"
    for name, value in attributes.items():
        if isinstance(value, list):  # between single quotes, so that its own need no escaping
            text = escape(json.dumps(value, separators=(",", ":")), quote=False)
            start += f" {name}='" + text.replace("'", "&#39;") + "'"
        elif value is not None and value is not False:
            text = "" if value is True else escape(str(value), quote=False).replace('"', "&quot;")
            start += f' {name}="{text}"'
    if tag in VOID or tag in SHAPES:
        return Html(start + ("/>" if tag in SHAPES else ">"))
    inside = [one if isinstance(one, Html) else escape(str(one), quote=False) for one in children]
    return Html(f"{start}>{''.join(inside)}</{tag}>")


def script_json(value: object) -> Html:
    """Return a value as JSON that can stand inside a script element."""
    text = json.dumps(value, separators=(",", ":"))
    # Of all that JSON can hold, only these could end the element early or keep it from ending.
    return Html(re.sub(r"<(?=!--|/?script)", r"\\u003c", text, flags=re.IGNORECASE))
