"""Write files so that a failure leaves none half written."""

import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path


def real_path(path: Path) -> Path:
    """Return the file that a path leads to, through `~` and any links."""
    return Path(os.path.realpath(path.expanduser()))


def check_writable(path: Path) -> None:
    """Refuse a read-only file. Moving another into its place would succeed all the same."""
    file = real_path(path)
    # The system lets an administrator write anything, so look at the file's own mode too.
    if file.exists() and not (os.access(file, os.W_OK) and file.stat().st_mode & 0o222):
        raise PermissionError(f"{path} is read-only; choose another name, or make it writable")


def write_all(files: Mapping[Path, bytes]) -> None:
    """Write every file beside its place first. Moving it in then happens whole or not at all."""
    for path in files:
        check_writable(path)
    drafts = {path: real_path(path).with_name(f".robustbw-{uuid.uuid4().hex}") for path in files}
    try:
        for path, draft in drafts.items():
            draft.write_bytes(files[path])
            if real_path(path).exists():
                shutil.copymode(real_path(path), draft)
        for path, draft in drafts.items():
            draft.replace(real_path(path))
    except OSError as error:  # its own message would name the draft
        raise OSError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in filter(Path.exists, drafts.values()):
            draft.unlink()
