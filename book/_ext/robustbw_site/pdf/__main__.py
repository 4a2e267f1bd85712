"""Print the site in ``_build/html``, and link its pages to the PDF."""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from robustbw_site.formats import PDF, link_to_pdf
from robustbw_site.pdf.manuscript import write_manuscript
from robustbw_site.pdf.pages import FIRST, table_of_contents
from robustbw_site.pdf.printing import CannotPrintError, launch, print_manuscript

site = Path(sys.argv[1] if sys.argv[1:] else "_build/html").resolve()
if not (site / FIRST).exists():
    sys.exit(f"There is no site in {site}. Run make book first.")
with sync_playwright() as playwright:
    try:
        browser = launch(playwright)
        manuscript = write_manuscript(site, table_of_contents(site))
        pages = print_manuscript(browser, manuscript, site / PDF)
    except CannotPrintError as error:
        sys.exit(str(error))
link_to_pdf(site)
print(f"The PDF has {pages} pages. Open {site / PDF}")
