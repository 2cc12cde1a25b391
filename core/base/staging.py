"""Files appear only when all of them are complete."""

from __future__ import annotations

import os
import secrets
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from .errors import KrigingError
from .side_files import side_files

_EARLIER = ".earlier"  # the subfolder in which replaced files wait until all new ones are in place


class Staging:
    """Hands out paths in hidden folders beside the real ones, and moves the files over on success."""

    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._scratch: list[Path] = []

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *details: object) -> None:
        try:
            if error_type is None:
                self._commit()
        finally:
            for folder in (*self._folders.values(), *self._scratch):
                shutil.rmtree(folder, ignore_errors=True)

    def path(self, destination: str | Path) -> Path:
        """Where to write `destination`. Fails at once where it could not be written later."""
        target = Path(destination).resolve()
        if target not in self._folders:
            if target.is_dir():
                raise KrigingError(f"The output '{destination}' is a folder. Give a file name.")
            self._folders[target] = _make_folder(target)
            _require_unlocked([target, *side_files(target)])
        return self._folders[target] / target.name

    def scratch(self, name: str) -> Path:
        """A path for a file that is needed during the run only."""
        self._scratch.append(Path(tempfile.mkdtemp(prefix="kriging-")))
        return self._scratch[-1] / name

    def _commit(self) -> None:
        """All or nothing."""
        written = {target: list(folder.iterdir()) for target, folder in self._folders.items()}
        stale = {target: side_files(target) for target, files in written.items() if files}
        for target, files in stale.items():
            _require_unlocked([*files, *(target.with_name(file.name) for file in written[target])])
        undo: list[tuple[Path, Path]] = []
        try:
            for target, files in stale.items():
                earlier = self._folders[target] / _EARLIER
                earlier.mkdir()
                for old in filter(Path.exists, files):
                    os.replace(old, earlier / old.name)
                    undo.append((earlier / old.name, old))
            for target in stale:
                for file in sorted(written[target], key=lambda file: file.name == target.name):
                    _move_in(file, target.with_name(file.name), undo)
        except OSError as error:
            raise KrigingError(_locked(target, error) + self._roll_back(undo)) from None

    def _roll_back(self, undo: list[tuple[Path, Path]]) -> str:
        """Goes on past a move that fails, keeps that file's folder, and returns a sentence about it."""
        remarks = ""
        for source, origin in reversed(undo):
            try:
                os.replace(source, origin)
            except OSError:
                if source.parent.name == _EARLIER:
                    kept = source.parent.parent
                    self._folders = {key: each for key, each in self._folders.items() if each != kept}
                    remarks += f" The earlier '{origin.name}' is now in '{source.parent}'."
        return remarks


def _make_folder(target: Path) -> Path:
    if not target.parent.is_dir():
        raise KrigingError(
            f"The folder '{target.parent}' does not exist. Create it, or choose another for '{target.name}'."
        )
    # Not mkdtemp: on Windows, a file that leaves its private folder stays private.
    folder = target.with_name(f".unfinished-{secrets.token_hex(4)}")
    try:
        folder.mkdir()
    except OSError as error:
        raise KrigingError(
            f"The folder '{target.parent}' cannot be written: {error.strerror}. Choose another."
        ) from None
    return folder


def _require_unlocked(files: list[Path]) -> None:
    """Windows refuses to rename a file that is open, even to its own name."""
    for file in filter(Path.exists, files):
        try:
            os.replace(file, file)
        except OSError as error:
            raise KrigingError(_locked(file, error)) from None


def _locked(file: Path, error: OSError) -> str:
    return (
        f"'{file}' cannot be replaced: {error.strerror}. Close it in other programs and remove it from "
        "the project, or choose another name."
    )


def _move_in(file: Path, final: Path, undo: list[tuple[Path, Path]]) -> None:
    backup = file.parent / _EARLIER / file.name
    with suppress(OSError):  # a second name, so that a kill never leaves the earlier file's own name empty
        os.link(final, backup)
    if final.exists() and not backup.exists():  # the file system has no hard links
        os.replace(final, backup)
        undo.append((backup, final))
    is_linked = final.exists()
    os.replace(file, final)
    undo.append((backup, final) if is_linked else (final, file))
