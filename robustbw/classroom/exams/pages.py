"""Lay out one version's paper and its key, each as a page of HTML that needs no other file."""

from collections.abc import Sequence
from fractions import Fraction
from html import escape
from typing import Any

import numpy as np

from robustbw.classroom.exams.questions import Question, task_of
from robustbw.classroom.exams.typesetting import POINTS, to_html
from robustbw.teaching.checks.variants import Variant

_STYLE = f"""
@page {{ margin: 18mm 20mm }}
body {{ max-width: 170mm; margin: auto; color: black; background: white;
  font: {POINTS}pt/1.4 "Times New Roman", "Liberation Serif", serif;
  font-size-adjust: 0.45 /* so that any typeface is as tall as the formulas */ }}
h1 {{ font-size: 17pt; margin: 0 0 4mm }}
h1, h2 {{ display: flex; justify-content: space-between; align-items: baseline; gap: 8mm }}
h1 span, h2 span {{ font-weight: normal; white-space: nowrap }}
h2 {{ font-size: 13pt; margin: 0; padding-top: 2mm; border-top: 0.5pt solid }}
section {{ break-inside: avoid; margin-top: 5mm }}
p, ul {{ margin: 2mm 0 }}
code {{ font-size: 11pt }}
table {{ border-collapse: collapse; margin: 2mm 0 }}
th, td {{ padding: 0.3mm 2.5mm; text-align: right; vertical-align: baseline }}
th {{ font-weight: normal }}
.numbers {{ display: flex; flex-wrap: wrap; align-items: start; gap: 0 6mm }}
.numbers th {{ padding-left: 0 }}
.numbers td {{ border: 0.5pt solid #888 }}
.formula {{ text-align: center }}
.line {{ display: flex; gap: 2mm; margin: 5mm 0 }}
.line::after {{ content: ""; flex: 1; border-bottom: 0.5pt dotted }}
.reminder p {{ margin: 0; padding: 1mm 0 1mm 3mm; border-left: 1.5pt solid #888 }}
.marks th {{ padding-left: 0; white-space: nowrap }}
.marks td {{ text-align: left }}
.mistakes {{ font-size: 10.5pt }}
.mistakes th, .mistakes caption {{ white-space: nowrap }}
.mistakes td, .mistakes caption {{ text-align: left }}
"""
# Millimetres left blank for each point.
_ROOM_FOR_WORKING, _ROOM_FOR_WORDS = 50, 55


def paper(title: str, version: str, questions: Sequence[Question]) -> str:
    """Return the page that a student gets."""
    total = _points(sum(question.exercise.stars for question in questions))
    opening = (
        '<p class="line">Name</p><p class="line">Student number</p>'
        f"<p>This paper is worth {total}. Show your working in the space under each question.</p>"
    )
    sections = [_section(n, one, _room(one)) for n, one in enumerate(questions, start=1)]
    return _page(title, f"Version {version}", opening + "".join(sections))


def key(title: str, version: str, questions: Sequence[Question]) -> str:
    """Return the page that the marker gets."""
    sections = [_section(n, one, _answer(one)) for n, one in enumerate(questions, start=1)]
    opening = (
        "<p>A right answer with other sound working earns all of a calculation's points. Take "
        "marks off only once for a slip, and give those for later steps that follow from it.</p>"
    )
    return _page(title, f"Key to version {version}", opening + "".join(sections))


def _page(title: str, label: str, body: str) -> str:
    footer = (
        f'@page {{ @bottom-right {{ content: "{label}, page " counter(page); font: 9pt serif }} }}'
    )
    return (
        '<!DOCTYPE html>\n<html lang="en-GB"><head><meta charset="utf-8">'
        f"<title>{escape(title)}: {label}</title><style>{_STYLE}{footer}</style></head>\n"
        f"<body><h1>{escape(title)} <span>{label}</span></h1>\n{body}</body></html>\n"
    )


def _section(number: int, question: Question, ending: str) -> str:
    exercise = question.exercise
    heading = f"<h2>{number}. {escape(exercise.title)} <span>{_points(exercise.stars)}</span></h2>"
    tables = "".join(_table(name, value) for name, value in question.numbers.items())
    task = to_html(task_of(exercise))
    recalled = to_html(f"*Reminder.* {question.reminder}" if question.reminder else "")
    return (
        f'<section>{heading}{task}<div class="numbers">{tables}</div>'
        f'<div class="reminder">{recalled}</div>{ending}</section>\n'
    )


def _table(name: str, value: Any) -> str:
    rows = ["".join(f"<td>{_number(one)}</td>" for one in row) for row in np.atleast_2d(value)]
    label = f'<th rowspan="{len(rows)}"><code>{escape(name)}</code></th>'
    return f"<table><tr>{label}{'</tr><tr>'.join(rows)}</tr></table>"


def _room(question: Question) -> str:
    each = _ROOM_FOR_WORKING if question.variant else _ROOM_FOR_WORDS
    room = f'<div style="height: {each * question.exercise.stars}mm"></div>'
    return f'{room}<p class="line">Answer</p>' if question.variant else room


def _answer(question: Question) -> str:
    where = f"<p>The chapter <i>{escape(question.chapter)}</i> shows the method.</p>"
    if question.variant is None:
        return to_html(question.exercise.rubric) + where
    variant = question.variant
    may_round = variant.slack > 1e-6 and (variant.answer % 1).any()
    slack = f" (allow {variant.slack:g} either way)" if may_round else ""
    answer = f'<p><b class="answer">Answer: {_listed(variant.answer)}</b>{slack}</p>'
    return answer + _marks(variant, question.exercise.stars) + _mistakes(variant) + where


def _marks(variant: Variant, points: int) -> str:
    steps = [f"{escape(what)}: {_listed(value)}" for what, value in variant.steps.items()]
    parts = [*(steps or ["A sound method"]), "The answer"]
    share = _points(Fraction(points, len(parts)))
    rows = "".join(f"<tr><th>{share}</th><td>{part}</td></tr>" for part in parts)
    return f'<table class="marks">{rows}</table>'


def _mistakes(variant: Variant) -> str:
    rows = "".join(
        f"<tr><th>{_listed(wrong.round(2))}</th><td>{escape(hint)}</td></tr>"
        for hint, wrong in variant.mistakes.items()
    )
    caption = "<caption>Likely wrong answers, and what to tell the student:</caption>"
    return f'<table class="mistakes">{caption}{rows}</table>' if rows else ""


def _points(count: int | Fraction) -> str:
    return f"{'½' if count == 0.5 else count} {'points' if count > 1 else 'point'}"


def _listed(values: Any) -> str:
    # Not commas, since those group the thousands.
    return "; ".join(map(_number, np.ravel(values)))


def _number(value: float) -> str:
    return f"{value + 0.0:,.12g}".replace("-", "−")
