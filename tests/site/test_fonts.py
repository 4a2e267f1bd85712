"""The typefaces: that they are credited, and that they draw well."""

import pytest

# The share of the font's size that "%" takes up. The headless shell hints text fully.
PER_CENT_WIDTHS = """async () => {
    const faces = [...document.fonts].filter((face) => face.family.includes("Source"));
    await Promise.all(faces.map((face) => face.load()));
    const canvas = document.createElement("canvas").getContext("2d");
    return faces.flatMap((face) => [14, 17, 18, 20, 36].map((size) => {
        const family = face.family.replaceAll('"', "");
        canvas.font = `${face.style} ${parseInt(face.weight)} ${size}px "${family}"`;
        return canvas.measureText("%").width / size;
    }));
}"""


@pytest.mark.browser
def test_the_typefaces_and_libraries_are_published_with_their_licences(site):
    text = (site / "_static/runtime/licences.txt").read_text("utf-8")
    for name in ["source-serif", "source-sans", "reveal.js", "minisearch", "mathjax"]:
        assert f"=\n{name} " in text
    assert text.count("SIL OPEN FONT LICENSE Version 1.1") == 2


@pytest.mark.browser
def test_a_per_cent_sign_has_room_in_every_face(visit):
    widths = visit("genindex.html").evaluate(PER_CENT_WIDTHS)
    assert len(widths) == 6 * 5
    assert min(widths) > 0.6
