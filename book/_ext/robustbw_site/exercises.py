"""Give each exercise a place for its answer and a hint, and link the chapter's worksheet."""

import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.osutil import relative_uri

from robustbw._html import element
from robustbw.classroom.chapters import Exercise
from robustbw.teaching.exercises import TASKS
from robustbw_site.downloads import WORKSHEETS
from robustbw_site.keys import exercise_key
from robustbw_site.live import chapters_of, code_mark
from robustbw_site.markup import elements, outputs, raw, titled

logger = logging.getLogger(__name__)

# What only a notebook needs: the line that labels a folded cell, and the closing call of check.
SCAFFOLDING = re.compile(r"\A# Solution.*\n|^check\([\s\S]*", re.MULTILINE)


def setup(app: Sphinx) -> None:
    """Arrange the exercises of each page once it has been read."""
    app.connect("doctree-read", _arrange, priority=400)


def _arrange(app: Sphinx, doctree: nodes.document) -> None:
    worksheet = f"{WORKSHEETS}/{Path(app.env.docname).name}.ipynb"
    saved_as = f"{Path(worksheet).stem}-worksheet.ipynb"  # the chapter is saved as NAME.ipynb
    target = {"href": relative_uri(app.env.docname, worksheet), "download": saved_as}
    link = element("a", target, "Download a blank worksheet")
    for section in list(doctree.findall(nodes.section)):
        if not titled(section, "Exercises"):
            continue
        if not (Path(app.outdir) / worksheet).exists():
            logger.warning("there is an Exercises heading but no worksheet", location=section)
            continue
        section.insert(1, raw(element("p", {"class": "rb-worksheet"}, link)))
        exercises = chapters_of(app)[app.env.docname].exercises
        places = [child for child in section.children if isinstance(child, nodes.section)]
        if len(places) != len(exercises):
            logger.warning("each heading among the exercises needs their tag", location=section)
        for place, exercise in zip(places, exercises, strict=False):
            _arrange_exercise(place, exercise)


def _arrange_exercise(place: nodes.section, exercise: Exercise) -> None:
    key = exercise_key(exercise)
    place["classes"].append("rb-exercise")
    solution = next((node for node in place.children if titled(node, "Solution")), None)
    for cell in elements(place, "cell_code"):
        if "tag_answer" in cell["classes"]:
            _drop_scaffolding(cell)
            for source in elements(cell, "cell_code_source"):
                if outputs(cell, "rb-answer"):  # a box judges the answer, with no Python
                    cell.remove(source)
                else:
                    source.append(code_mark(key))
        elif "tag_solution" in cell["classes"] and isinstance(solution, nodes.admonition):
            # One fold for the words and the code together.
            place.remove(cell)
            cell.attributes.pop("hide_mode", None)
            _drop_scaffolding(cell)
            solution.append(cell)

    hint = next((node for node in place.children if titled(node, "Hint")), None)
    if hint:
        place.remove(hint)
    elif not (hint := _hint_of_check(key)):
        logger.warning("an exercise with no check needs a cell tagged hint", location=place)
    # What follows a prediction's options stays folded until the reader has chosen.
    end = next((node for node in place.children if isinstance(node, nodes.bullet_list)), None)
    end = end if outputs(place, "rb-sliders") and end else solution
    mark = element("div", {"class": "rb-task", "data-key": key, "data-title": exercise.title})
    place.insert(place.index(end) if end else len(place), [raw(mark), *([hint] if hint else [])])


def _hint_of_check(key: str) -> nodes.admonition | None:
    if (task := TASKS.get(key.removeprefix("check/"))) is None:
        return None
    pieces = enumerate(task.hint.split("`"))
    words = [nodes.literal(text=text) if at % 2 else nodes.Text(text) for at, text in pieces]
    parts = nodes.title(text="Hint"), nodes.paragraph("", "", *words)
    return nodes.admonition("", *parts, classes=["dropdown", "hint"])


def _drop_scaffolding(cell: nodes.container) -> None:
    for source in elements(cell, "cell_code_source"):
        for code in source.findall(nodes.literal_block):
            code.rawsource = SCAFFOLDING.sub("", code.astext()).strip()
            code[:] = [nodes.Text(code.rawsource)]
