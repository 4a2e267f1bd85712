"""Rewrite a chapter's MyST as Markdown that Jupyter, VS Code, GitHub and Colab all show."""

import mimetypes
import re
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path

from robustbw._html import Html, element
from robustbw.classroom import myst

BOXES = {"admonition", "margin", "note", "tip", "hint", "important", "warning", "caution"}
FOLD_END = "\n\n</details>"


def plain_markdown(text: str, values: Mapping[str, str], static: Path, address: str) -> str:
    """Fold the answers, set the other boxes off as quotations, and fill in the values.

    Each picture is taken from the site's address or, with no site, carried in the text.
    """
    text = _without_boxes(text)
    for token in list(myst.tokens(text)):
        if token.type == "myst_role" and token.meta["name"] == "eval":
            if (value := values.get(token.content)) is None:
                raise ValueError(f"the expression {token.content!r} has no value as text")
            # As entities, since Jupyter would take a backslash before a bracket for mathematics.
            value = re.sub(r"[\\`*_$<>&\[\]|]", lambda sign: f"&#{ord(sign[0])};", value)
            # The parser has joined the lines of the expression, as it does those of inline code.
            role = re.escape(f"{{eval}}`{token.content}`").replace(r"\ ", r"\s")
            text = re.sub(role, value, text)
        elif token.type.startswith("math_") and r"\begin{equation*}" in token.content:
            # Only jupyterlab-myst needs this wrapper, which keeps it from numbering an equation.
            bare = token.content.strip().removeprefix(r"\begin{equation*}")
            text = text.replace(token.content, bare.removesuffix(r"\end{equation*}"))
        elif token.type == "image" and (path := str(token.attrs["src"])).startswith("_static/"):
            picture = f"![{token.content}]({address}{path})"
            if not address:
                content = b64encode((static.parent / path).read_bytes()).decode()
                source = f"data:{mimetypes.guess_type(path)[0]};base64,{content}"
                picture = element("img", {"alt": token.content, "src": source})
            text = text.replace(f"![{token.content}]({path})", picture)
    if left := myst.first_myst(text):
        raise ValueError(f"{left!r} is MyST that a downloaded notebook cannot show")
    return text


def fold(title: str, body: str) -> str:
    """Hide some Markdown until the reader clicks its title."""
    summary = element("summary", {}, element("b", {}, title))
    return element("details", {}, Html(f"\n{summary}\n\n{body}\n\n"))


def _without_boxes(text: str) -> str:
    lines = text.split("\n")
    for block in reversed(myst.parser().parse(text)):
        kind, _, title = block.info.strip().removeprefix("{").partition("}")
        if block.map and block.level == 0 and block.info.startswith("{") and kind in BOXES:
            place, title = slice(*block.map), title.strip() or kind.capitalize()
            body = myst.unwrapped("\n".join(lines[place]))
            is_folded = "dropdown" in block.content.replace(body, "") or title in (
                "Answer",
                "Solution",
            )
            body = _without_boxes(body)
            # Markdown's own mark for a quotation would end up inside a displayed equation.
            quoted = element("blockquote", {}, Html(f"\n\n**{title}**\n\n{body}\n\n"))
            lines[place] = [fold(title, body) if is_folded else quoted]
    return "\n".join(lines)
