"""Small things that several parts of the extension do to a page."""

from typing import Any

from bs4 import BeautifulSoup
from docutils import nodes

from robustbw._html import element


def raw(html: str) -> nodes.raw:
    """Return markup that goes into the page as it stands."""
    return nodes.raw("", html, format="html")


def elements(root: nodes.Element, kind: str) -> list[nodes.container]:
    """Return the notebook elements of one kind, such as ``cell_code``, under a node."""
    return [node for node in root.findall(nodes.container) if node.get("nb_element") == kind]


def outputs(root: nodes.Element, *classes: str) -> list[nodes.raw]:
    """Return the HTML outputs under a node whose outermost element has one of these classes."""
    return [
        html
        for html in root.findall(nodes.raw)
        if any(f'class="{name}' in html.astext().partition(">")[0] for name in classes)
    ]


def set_attribute(html: nodes.raw, name: str, value: str) -> None:
    """Set an attribute of an output's outermost div. The parser would lowercase the SVG within."""
    start, _, rest = html.astext().partition(">")
    old = BeautifulSoup(f"{start}>", "html.parser", multi_valued_attributes=None)("div")[0].attrs
    html[:] = [nodes.Text(element("div", old | {name: value}).removesuffix("</div>") + rest)]


def titled(node: nodes.Node, *titles: str) -> bool:
    """Whether a node is a section or an admonition with one of these titles."""
    return isinstance(node, nodes.section | nodes.admonition) and node[0].astext() in titles


def header_menu(context: dict[str, Any], label: str) -> list[dict[str, str]]:
    """Return the buttons of one of the theme's menus. If the page has none, adding does nothing."""
    menus = [menu for menu in context.get("header_buttons", []) if menu.get("label") == label]
    return menus[0]["buttons"] if menus else []
