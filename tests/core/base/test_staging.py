"""Windows, by imitation: an open file can be neither renamed nor replaced, under any of its names."""

import os
import stat

import pytest

from kriging_toolbox.core.base.errors import KrigingError
from kriging_toolbox.core.base.staging import Staging

NAMES = ("a.tif", "b.tif", "c.tif")
EARLIER = {name + ending: "earlier" for name in NAMES for ending in ("", ".ovr")}


def lock(monkeypatch, path, after_moves):
    replace = os.replace
    inode = path.stat().st_ino
    moves = []

    def guarded(source, target):
        inodes = [os.stat(each).st_ino for each in (source, target) if os.path.exists(each)]
        if len(moves) >= after_moves and inode in inodes:
            raise PermissionError(13, "It is open in another program")
        moves.extend([source] * (source != target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("after_moves", [0, 1], ids=["during the run", "between the moves"])
@pytest.mark.parametrize("locked", ["b.tif", "c.tif", "c.tif.ovr"])
def test_one_locked_file_leaves_all_earlier_ones(tmp_path, monkeypatch, locked, after_moves, has_links):
    for name, text in EARLIER.items():
        (tmp_path / name).write_text(text)
    if not has_links:
        monkeypatch.setattr(os, "link", lambda *paths: os.stat(tmp_path / "unsupported"))
    with pytest.raises(KrigingError, match="cannot be replaced"), Staging() as staging:
        for name in NAMES:
            staging.path(tmp_path / name).write_text("new")
        lock(monkeypatch, tmp_path / locked, after_moves)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == EARLIER


def test_files_are_made_in_a_folder_that_is_not_private(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with Staging() as staging:
        mode = staging.path(tmp_path / "a.tif").parent.stat().st_mode
    assert stat.S_IMODE(mode) == stat.S_IMODE((tmp_path / "ordinary").stat().st_mode)
