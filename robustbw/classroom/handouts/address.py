"""The address of the book's site, which is all that a notebook on a student's computer has."""

import re

from robustbw.classroom.myst import tokens

_ADDRESS = re.compile(r"https?://[\w.:-]+(/[\w.~%+@/-]*)?")
_PAGE = re.compile(r"([\w-]+)\.(?:ipynb|md)(#[\w-]+|)")


def site_address(address: str) -> str:
    """Return the address with a closing slash, or "" if there is none.

    >>> site_address("https://example.org/book")
    'https://example.org/book/'
    """
    if address and (not _ADDRESS.fullmatch(address) or address.endswith(".html")):
        raise ValueError(
            f"the address is {address!r}; it must be that of the site's top folder, "
            "such as https://example.org/robustbw/"
        )
    return address and address.rstrip("/") + "/"


def linked_to_site(text: str, address: str) -> str:
    """Point links between pages at the site. With no site to point at, leave only their words.

    >>> linked_to_site("See [DED](ded.ipynb).", "https://example.org/")
    'See [DED](https://example.org/book/ded.html).'
    >>> linked_to_site("See [DED](ded.ipynb).", "")
    'See DED.'
    """
    for link in tokens(text):
        if page := _PAGE.fullmatch(str(link.attrs.get("href"))):
            words = link.meta["source"][1:].rpartition("](")[0]
            moved = f"[{words}]({address}book/{page[1]}.html{page[2]})" if address else words
            text = text.replace(link.meta["source"], moved) if words else text
    return text
