"""Run this to bring the list in ``book/bibliography.md`` up to date with ``references.bib``.

The list is plain Markdown, since JupyterLab cannot resolve a citation.
"""

import re
from pathlib import Path

from pybtex.database import parse_file
from pybtex.style.formatting.plain import Style

HEADING = "## References\n\n"


def with_references(page: str, references: Path) -> str:
    """Return the page with the entries of a BibTeX file in place of its last section."""
    entries = Style().format_bibliography(parse_file(references))
    texts = [re.sub(r"URL: (\S+)\.$", r"<\1>", entry.text.render_as("text")) for entry in entries]
    return page.partition(HEADING)[0] + HEADING + "".join(f"- {text}\n" for text in texts)


if __name__ == "__main__":
    path = Path(__file__).parents[2] / "bibliography.md"
    page = with_references(path.read_text("utf-8"), path.with_name("references.bib"))
    path.write_text(page, "utf-8")
