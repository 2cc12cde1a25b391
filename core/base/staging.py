"""Files appear only when all of them are complete."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path

from .errors import KrigingError

# GDAL and QGIS keep statistics, overviews and indices of an earlier file in these.
_STALE_SUFFIXES = (".aux.xml", ".ovr", "-wal", "-shm")
_STALE_SHAPEFILE_PARTS = (".qix", ".sbn", ".sbx", ".prj", ".qpj")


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
            if not target.parent.is_dir():
                raise KrigingError(
                    f"The folder '{target.parent}' does not exist. Create it, or choose another for "
                    f"'{target.name}'."
                )
            try:
                self._folders[target] = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=target.parent))
            except OSError as error:
                raise KrigingError(
                    f"The folder '{target.parent}' cannot be written: {error.strerror}. Choose another."
                ) from None
        return self._folders[target] / target.name

    def scratch(self, name: str) -> Path:
        """A path for a file that is needed during the run only."""
        self._scratch.append(Path(tempfile.mkdtemp(prefix="kriging-")))
        return self._scratch[-1] / name

    def _commit(self) -> None:
        """All or nothing: on Windows a file that is open elsewhere cannot be replaced."""
        moved: list[tuple[Path, Path]] = []
        try:
            for target, folder in self._folders.items():
                files = sorted(folder.iterdir(), key=lambda file: file.name == target.name)
                if not files:
                    continue
                earlier = Path(tempfile.mkdtemp(dir=folder))
                stale = [target.with_name(target.name + suffix) for suffix in _STALE_SUFFIXES]
                if target.suffix.lower() == ".shp":
                    stale += [target.with_suffix(suffix) for suffix in _STALE_SHAPEFILE_PARTS]
                for old in filter(Path.exists, stale):
                    os.replace(old, earlier / old.name)
                    moved.append((earlier / old.name, old))
                for file in files:
                    final = target.with_name(file.name)
                    backup = _keep(final, earlier) if final.exists() else None
                    moved += [(backup, final)] if backup else []
                    os.replace(file, final)
                    moved += [] if backup else [(final, file)]
        except OSError as error:
            for source, origin in reversed(moved):
                os.replace(source, origin)
            raise KrigingError(
                f"'{target}' cannot be replaced: {error.strerror}. Close it in other programs and remove "
                "it from the project, or choose another name."
            ) from None


def _keep(file: Path, folder: Path) -> Path:
    """A second name for the earlier file, so that a kill never leaves its own name empty."""
    backup = folder / file.name
    try:
        os.link(file, backup)
    except OSError:  # the file system has no hard links
        os.replace(file, backup)
    return backup
