"""Find figures that are too tall for a small phone, or whose labels collide."""

from tabs import set_text_size

SMALL_PHONE = {"width": 375, "height": 667}

SETTLE = """async () => {
    await document.fonts.ready;
    for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
}"""

# From the first control to the foot of the picture, with each control at both of its ends.
TOO_TALL = """(figures) => figures.flatMap((figure) => {
    const room = innerHeight - document.querySelector(".bd-header-article").offsetHeight;
    const picture = figure.querySelector(".rb-columns > div") ?? figure;
    const tall = () => picture.getBoundingClientRect().bottom - figure.getBoundingClientRect().top;
    const heights = [tall()];
    for (const field of figure.querySelectorAll("input")) {
        const start = field.value;
        for (const value of [field.min, field.max, start]) {
            field.value = value;
            field.dispatchEvent(new Event("input"));
            heights.push(tall());
        }
    }
    const name = figure.closest("figure")?.querySelector(".caption-number")?.textContent;
    return Math.max(...heights) > room ? [`${name} needs ${Math.max(...heights)} of ${room}`] : [];
})"""

# Flat plots and large words must not bring two labels together, or push one off the screen.
CROWDED = """(figures) => figures.flatMap((figure) => {
    const labels = ".rb-x span, .rb-y span, .rb-text, .rb-ticks b, label, .rb-parts span, button";
    const words = [...figure.querySelectorAll(labels)]
        .filter((word) => !word.closest("[data-day] .rb-x"))
        .map((word) => [word, word.getBoundingClientRect()])
        .filter(([word, box]) => box.width && !word.closest("[data-day] .rb-sheet"));
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4;
    return words.filter(([word, box]) =>
        box.left < 0 || box.right > document.documentElement.clientWidth
        || words.some(([other, its]) => other !== word && overlap(box, its))
    ).map(([word]) => `${word.textContent} in ${figure.textContent.trim().slice(0, 30)}`);
})"""


def double_the_text(page):
    set_text_size(page, standard=32)
    page.wait_for_function("getComputedStyle(document.documentElement).fontSize === '32px'")
    page.evaluate(SETTLE)


def crowded(page):
    return page.locator("article figure").evaluate_all(CROWDED)
