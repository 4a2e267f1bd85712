"""Divide a page into the passages that the glossary, the index and the search can lead to."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from docutils import nodes
from docutils.utils.math import tex2unichar
from sphinx import addnodes
from sphinx.util.nodes import traverse_parent

from robustbw_site.predictions import FOLD_CLOSES, FOLD_OPENS

Kind = Literal["heading", "prose", "glossary", "name", "code"]
EXPLAINS = "rb_explains"  # where a node lists the terms of the glossary that it explains
LEFT_OUT = {"answer", "dropdown", "tag_solution", "toctree-wrapper"}
SYMBOLS = (
    tex2unichar.mathalpha
    | tex2unichar.mathbin
    | tex2unichar.mathop
    | tex2unichar.mathord
    | tex2unichar.mathrel
    | {name: name for name in ["%", "exp", "ln", "log", "max", "min"]}
)


@dataclass(frozen=True)
class Passage:
    """A heading, a paragraph or the like. It is folded if it waits behind a prediction."""

    node: nodes.Element
    kind: Kind
    heading: str
    text: str
    folded: bool = False

    @property
    def names(self) -> list[str]:
        """What the passage is the place for: its heading or name, and the terms it explains."""
        own = {"heading": [self.heading], "name": [self.heading, self.heading.rpartition(".")[2]]}
        return [*own.get(self.kind, []), *self.node.get(EXPLAINS, [])]


def passages(parent: nodes.Element, heading: str = "", folded: bool = False) -> Iterator[Passage]:
    """Return the passages under a node in reading order, but for answers and solutions."""
    for node in parent.children:
        if not isinstance(node, nodes.Element) or LEFT_OUT.intersection(node["classes"]):
            continue
        if isinstance(node, nodes.raw):
            folded = {FOLD_OPENS: True, FOLD_CLOSES: False}.get(node.astext(), folded)
        elif isinstance(node, nodes.section):
            yield Passage(node, "heading", plain(node[0]), "")
            yield from passages(node, plain(node[0]))
        elif isinstance(node, addnodes.glossary):
            for entry in node.findall(nodes.definition_list_item):
                term, names = next(entry.findall(nodes.term)), list(map(plain, entry.children[:-1]))
                term[EXPLAINS] = names
                yield Passage(term, "glossary", ", ".join(names), plain(entry[-1]))
        elif isinstance(node, addnodes.desc_signature):
            heading = next(iter(node["ids"]), heading)  # the full name, as in robustbw.Plan
            yield Passage(node, "name", heading, plain(node))
        elif isinstance(node, nodes.title):
            if isinstance(parent, nodes.admonition):
                yield Passage(parent, "prose", heading, plain(node), folded)
        elif isinstance(node, nodes.caption):
            yield Passage(parent, "prose", heading, plain(node), folded)
        elif isinstance(node, nodes.paragraph | nodes.row | nodes.literal_block):
            is_code = any(traverse_parent(node, (nodes.literal_block, addnodes.desc)))
            yield Passage(node, "code" if is_code else "prose", heading, plain(node), folded)
        else:
            yield from passages(node, heading, folded)


def plain(node: nodes.Node) -> str:
    """Return what a node says on one line, with its formulas as near to plain text as they go."""
    return " ".join(_say(node).split())


def _say(node: nodes.Node) -> str:
    if isinstance(node, nodes.math):
        latex = re.sub(
            r"\\([a-zA-Z]+|.)", lambda command: SYMBOLS.get(command[1], " "), node.astext()
        )
        return re.sub("[{}]", "", latex)
    if isinstance(node, nodes.raw):
        return ""
    if isinstance(node, nodes.Element):
        gap = " " if isinstance(node, nodes.entry | nodes.paragraph) else ""
        return "".join(map(_say, node.children)) + gap
    return str(node.astext())
