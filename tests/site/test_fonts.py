"""The typefaces: that they are the pinned ones, and that they draw well."""

import pytest
from sphinx.errors import ExtensionError

from robustbw_site import fonts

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


def test_a_package_with_another_hash_is_refused(tmp_path):
    (tmp_path / "other.tgz").write_bytes(b"something else")
    with pytest.raises(ExtensionError, match=r"source-serif@.* is not the pinned file"):
        fonts.unpack(fonts.TYPEFACES[0], tmp_path / "other.tgz", tmp_path / "fonts")
    assert not (tmp_path / "fonts").exists()


@pytest.mark.browser
def test_each_typeface_is_published_with_its_licence(site):
    licences = [site / f"_static/fonts/{it.family}-LICENSE.txt" for it in fonts.TYPEFACES]
    assert ["SIL Open Font License" in path.read_text("utf-8") for path in licences] == [True] * 2


@pytest.mark.browser
def test_a_per_cent_sign_has_room_in_every_face(visit):
    widths = visit("genindex.html").evaluate(PER_CENT_WIDTHS)
    assert len(widths) == 6 * 5
    assert min(widths) > 0.6
