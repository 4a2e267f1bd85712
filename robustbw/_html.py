"""Build HTML with the standard library's ElementTree, which is there wherever NumPy is."""

import json
import re
from collections.abc import Mapping
from html import escape
from xml.etree.ElementTree import Element, tostring


class Html(str):
    """Finished markup. Any other text is escaped when it goes into an element."""


def element(tag: str, attributes: Mapping[str, object], *children: object) -> Html:
    """Return an element. An attribute that is True has no value, and False or None leaves it out.

    >>> element("p", {"title": '"x"', "hidden": False}, "1 < 2", element("br", {}))
    '<p title="&quot;x&quot;">1 &lt; 2<br></p>'
    """
    given = {name: value for name, value in attributes.items() if value is not None}
    texts = {name: "" if v is True else str(v) for name, v in given.items() if v is not False}
    start, end, _ = tostring(Element(tag, texts), "unicode", method="html").partition(f"</{tag}>")
    start = "<" + start[1:].replace("<", "&lt;")  # which ElementTree leaves in an attribute
    inside = (one if isinstance(one, Html) else escape(str(one), quote=False) for one in children)
    return Html(start + "".join(inside) + end)


def script_json(value: object) -> Html:
    """Return a value as JSON that can stand inside a script element."""
    text = json.dumps(value, separators=(",", ":"))
    # Of all that JSON can hold, only these could end the element early or keep it from ending.
    return Html(re.sub(r"<(?=!--|/?script)", r"\\u003c", text, flags=re.IGNORECASE))
