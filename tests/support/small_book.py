"""A one-chapter book for the classroom tests, with a `check` of its own."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

SETUP = """\
def check(name, answer, demand, strict=False):
    if callable(answer):
        answer = answer(demand)
    right = answer == {"peak": max, "total": sum}[name](demand)
    if strict:
        assert right
    else:
        print("not attempted yet" if answer is ... else "right" if right else "wrong")"""


def text(source, *tags):
    return new_markdown_cell(source, metadata={"tags": list(tags)})


def code(source, *tags):
    output = nbformat.v4.new_output("stream", text="SECRET output")
    return new_code_cell(source, metadata={"tags": list(tags)}, outputs=[output])


def task(body="Do it.", title="A task"):
    return text(f"### {title}\n\n**Prove** · ★★☆\n\n{body}", "exercise")


def solution(body):
    return text(f"```{{admonition}} Solution\n:class: dropdown\n\n{body}\n```", "solution")


def cells():
    return [
        text("(peaks)=\n# Peaks\n\nSECRET prose with {eval}`1 + 1`."),
        code(SETUP, "setup", "hide-input"),
        code("chapter_only = 'SECRET'"),
        text("### The peak\n\n**By hand** · ★☆☆\n\nFind $\\max_{t} b_t$.", "exercise"),
        code("demand = [3, 9, 4]", "exercise"),
        code('answer = ...\ncheck("peak", answer, demand)', "answer"),
        solution("SECRET: look at the middle."),
        code('answer = 9  # SECRET\ncheck("peak", answer, demand, strict=True)', "solution"),
        text("### The total\n\n**Program** · ★★★\n\nAdd them up.", "exercise"),
        code('def total(b):\n    return ...\n\n\ncheck(\n    "total", total, demand,\n)', "answer"),
        solution("SECRET: use `sum`."),
        code(
            "def total(b):\n    return sum(b)  # SECRET\n\n\n"
            'check("total", total, demand, strict=True)',
            "solution",
        ),
        task("Show that the peak is at most the total.", title="Peak and total"),
        solution("SECRET: no demand is negative."),
        code("print('SECRET', max(demand) <= sum(demand))", "solution"),
    ]


def write_book(folder, chapter=None):
    folder.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=chapter or cells()), folder / "peaks.ipynb")
    nbformat.write(new_notebook(cells=[text("# No exercises")]), folder / "preface.ipynb")
    return folder


def read(path):
    return nbformat.read(path, as_version=4)
