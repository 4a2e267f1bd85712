"""Read Markdown, and tell MyST from it. Only the book's site can show MyST."""

from collections.abc import Iterator
from functools import cache
from itertools import dropwhile
from typing import TYPE_CHECKING, Any

from robustbw._optional import require

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token


@cache
def parser() -> "MarkdownIt":
    """Return the parser. A link's opening token has the link's own text in `meta["source"]`."""
    require("mdit_py_plugins", "teaching")
    from markdown_it import MarkdownIt, rules_inline
    from mdit_py_plugins import colon_fence, dollarmath, myst_blocks, myst_role, substitution

    def link(state: Any, silent: bool) -> bool:
        start, count = state.pos, len(state.tokens)
        if (found := rules_inline.link(state, silent)) and not silent:
            opening = next(one for one in state.tokens[count:] if one.type == "link_open")
            opening.meta["source"] = state.src[start : state.pos]
        return found

    markdown = MarkdownIt().enable("table").use(dollarmath.dollarmath_plugin, double_inline=True)
    markdown.use(colon_fence.colon_fence_plugin).use(substitution.substitution_plugin)
    markdown.use(myst_blocks.myst_block_plugin).use(myst_role.myst_role_plugin)
    markdown.inline.ruler.at("link", link)
    return markdown


def tokens(text: str) -> Iterator["Token"]:
    """Yield the tokens of some Markdown in order, with those inside its lines."""
    for block in parser().parse(text):
        yield block
        yield from block.children or ()


def first_myst(text: str) -> str | None:
    """Return the first piece of MyST in some Markdown, if there is one."""
    for token in tokens(text):
        if _is_directive(token) or token.type == "math_block_label":
            return token.info
        if token.type.startswith(("myst_", "substitution_")):
            return token.content
        if token.meta.get("source", "").startswith("[]"):  # Sphinx fills in this link's text
            return str(token.meta["source"])
    return None


def unwrapped(text: str) -> str:
    """Return what an admonition holds, without its options, or the text itself if it is not one."""
    blocks = parser().parse(text)
    if len(blocks) != 1 or not _is_directive(blocks[0]):
        return text
    lines = blocks[0].content.split("\n")
    return "\n".join(dropwhile(lambda line: line.startswith(":"), lines)).strip()


def _is_directive(token: "Token") -> bool:
    return token.type == "colon_fence" or (token.type == "fence" and token.info.strip()[:1] == "{")
