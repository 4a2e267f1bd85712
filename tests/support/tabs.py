"""Lend one browser tab to test after test.

A tab that has shown one page of the site keeps its scripts compiled and its styles parsed, and so
shows the next in half the time.
"""


def set_text_size(page, standard=16, fixed=13):
    """Do as a reader does in the browser's settings. The sizes are in pixels."""
    session = page.context.new_cdp_session(page)
    session.send("Page.setFontSizes", {"fontSizes": {"standard": standard, "fixed": fixed}})
    session.detach()  # or it would set them again for every page that follows


def make_as_new(page, viewport, blank):
    """Undo what a test did to a tab. `blank` is an empty page that shares the site's storage."""
    page.unroute_all()
    page.context.unroute_all()
    page.goto(blank)
    origin = page.evaluate("localStorage.clear(), sessionStorage.clear(), location.origin")
    session = page.context.new_cdp_session(page)
    session.send("Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "all"})
    session.send("Page.resetNavigationHistory")
    session.detach()
    set_text_size(page)
    page.set_viewport_size(viewport)
    page.emulate_media(media="null")
    page.mouse.move(0, 0)
