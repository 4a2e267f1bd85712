"""Ask for a prediction, and keep the rest of its section folded until the reader has chosen.

A prediction is an admonition titled "Predict", or an exercise of the kind "Predict then slide".
Its options are a bulleted list. The "Answer" or the "Solution" that follows opens with the right
one, word for word, in bold. ``web/page/predictions.js`` works the result.
"""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from robustbw._html import element
from robustbw_site.keys import cell_ids, cell_of
from robustbw_site.markup import raw, titled

logger = logging.getLogger(__name__)

FOLD_OPENS = '<details class="rb-reveal"><summary>Reveal</summary>'
FOLD_CLOSES = "</details>"


def setup(app: Sphinx) -> None:
    """Fold each page's predictions once its exercises are in shape."""
    app.connect("doctree-read", _fold_all, priority=600)


def _fold_all(_app: Sphinx, doctree: nodes.document) -> None:
    ids = cell_ids(doctree)
    for number, node in enumerate(list(doctree.findall(_asks)), 1):
        assert isinstance(node, nodes.Element)
        lists = [child for child in node.children if isinstance(child, nodes.bullet_list)]
        if not lists:
            logger.warning("a prediction needs its options, as a bulleted list", location=node)
        else:
            key = f"prediction/{ids[cell_of(lists[0])]}"
            _fold(lists[0] if isinstance(node, nodes.section) else node, lists[0], number, key)


def _asks(node: nodes.Node) -> bool:
    if isinstance(node, nodes.section):
        return len(node) > 1 and node[1].astext().startswith("Predict then slide")
    return titled(node, "Predict")


def _fold(question: nodes.Element, options: nodes.bullet_list, number: int, key: str) -> None:
    section = question.parent
    start = section.index(question) + 1
    folded = [node for node in section.children[start:] if not isinstance(node, nodes.section)]
    answer = next((node for node in folded if titled(node, "Answer", "Solution")), None)
    texts = [option.astext() for option in options.children]
    bold = answer.next_node(nodes.strong) if answer else None
    if not isinstance(answer, nodes.admonition) or bold is None or bold.astext() not in texts:
        logger.warning("a prediction's answer must open with an option in bold", location=question)
        return

    if titled(answer, "Answer"):  # a notebook folds it, but here it is folded once already
        answer["classes"] = ["answer"]
    answer.insert(1, raw(element("p", {"class": "rb-said", "id": f"rb-said-{number}"})))
    section.insert(start + len(folded), raw(FOLD_CLOSES))
    section.insert(start, raw(FOLD_OPENS))
    options.replace_self(_radios(options, number, texts.index(bold.astext()), key))


def _radios(options: nodes.bullet_list, number: int, right: int, key: str) -> nodes.container:
    kind = {"class": "rb-options", "role": "radiogroup", "aria-label": "Your prediction"}
    facts = {"data-number": number, "data-right": right, "data-key": key}
    group = nodes.container("", raw(element("div", kind | facts).removesuffix("</div>")))
    # The script puts a choice back, so the browser must not.
    common = {"type": "radio", "name": f"rb-prediction-{number}", "autocomplete": "off"}
    for index, option in enumerate(options.findall(nodes.paragraph)):
        # A choice is saved by its words, which still mean the same if the options change places.
        radio = element("input", common | {"value": index, "data-words": option.astext()})
        words = nodes.inline("", "", *option.children)
        group += [raw("<label>"), raw(radio), words, raw("</label>")]
    group += raw("</div>")
    return group
