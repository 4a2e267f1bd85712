"""Gather the licences of the code that the runtime passes on to a reader's browser."""

import json
from pathlib import Path
from zipfile import ZipFile

# Only the build runs these.
NOT_SHIPPED = ("esbuild", "@esbuild/", "@types/", "ws")
# Their packages hold no licence of their own.
ELSEWHERE = """\
Pyodide is under the Mozilla Public License 2.0: https://mozilla.org/MPL/2.0/
Its code is unchanged, and its source is at https://github.com/pyodide/pyodide
It holds CPython, under the Python Software Foundation License: https://docs.python.org/3/license.html

HiGHS, which the package "highs" compiles, is under the MIT licence: https://highs.dev/

NumPy, Pyomo and tqdm are unchanged, but for leaving out their tests, examples and build files.
Bytecode has been added to some archives.
"""


def write_licences(fetched: Path, target: Path) -> None:
    """Write one text, from the npm packages and the wheels in a folder."""
    texts = []
    packages = json.loads((fetched / "package-lock.json").read_bytes())["packages"]
    for folder, facts in packages.items():
        name = folder.removeprefix("node_modules/")
        if name and not facts.get("dev") and not name.startswith(NOT_SHIPPED):
            text = "\n".join(it.read_text("utf-8") for it in (fetched / folder).glob("LICEN[CS]E*"))
            texts.append((f"{name} {facts['version']} ({facts['license']})", text or "See above."))
    for path in sorted(fetched.glob("*.whl")):
        with ZipFile(path) as wheel:
            for name in wheel.namelist():
                if ".dist-info/licenses/" in name and not name.endswith("/"):
                    title = name.replace(".dist-info/licenses/", ": ")
                    texts.append((title, wheel.read(name).decode()))
    parts = [f"{'=' * 80}\n{title}\n{'=' * 80}\n\n{text.strip()}\n" for title, text in texts]
    target.write_text("\n".join([ELSEWHERE, *parts]), "utf-8-sig")  # the mark tells a browser
