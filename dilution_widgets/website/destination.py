"""The folder that a site goes into. Only files that an earlier build wrote are ever replaced."""

import contextlib
import shutil
from pathlib import Path

MANIFEST = ".dilution-widgets-site"
"""It lists those files."""


def files_of_last_build(folder: Path) -> set[Path]:
    """A ValueError says why the folder may not be used."""
    if (manifest := folder / MANIFEST).is_file():
        paths = (folder / name for name in manifest.read_text(encoding="utf-8").splitlines())
        return {each for each in paths if folder.resolve() in each.resolve().parents}
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise ValueError(
            f"{folder} exists and was not made by this command, so it is left alone. "
            "Name a new or empty folder."
        )
    return set()


def _list(folder: Path, paths: set[Path]) -> None:
    names = sorted(path.relative_to(folder).as_posix() for path in paths)
    (folder / MANIFEST).write_text("".join(f"{name}\n" for name in names), encoding="utf-8")


def replace(folder: Path, built: Path) -> None:
    """Put a new build in place of the last. What the user has added, such as a CNAME, stays."""
    old = files_of_last_build(folder)
    new = {folder / each.relative_to(built) for each in built.rglob("*") if each.is_file()}
    if theirs := sorted(each for each in new - old if each.exists() or each.is_symlink()):
        raise ValueError(f"The site needs the name {theirs[0]}, which is yours. Move that file.")
    folder.mkdir(parents=True, exist_ok=True)
    _list(folder, old | new)  # in case the copying is cut short
    for path in new:
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(built / path.relative_to(folder), path)
    for path in old - new:
        path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            path.parent.rmdir()
    _list(folder, new)
