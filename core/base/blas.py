"""Holds BLAS to one thread while ours run: its threads and ours would fight for the cores.

QGIS does not ship threadpoolctl, so this asks the libraries that numpy and scipy have loaded.
"""

from __future__ import annotations

import ctypes
import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

_ENTRY_POINTS = [
    (f"{prefix}openblas_get_num_threads{suffix}", f"{prefix}openblas_set_num_threads{suffix}")
    for prefix in ("", "scipy_")
    for suffix in ("", "64_")
] + [("MKL_Get_Max_Threads", "MKL_Set_Num_Threads")]

_lock = threading.Lock()
_users = 0
_saved_counts: list[int] = []


@cache
def _controls() -> list[tuple[Any, Any]]:
    paths = []
    for name in ("numpy.linalg._umath_linalg", "scipy.linalg._fblas"):
        module = Path(importlib.import_module(name).__file__ or "")
        paths.append(module)
        if sys.platform == "win32":  # there a module does not expose the symbols of its libraries
            package = module.parents[1]
            for folder in (package / ".libs", package.with_suffix(".libs")):
                paths += folder.glob("*openblas*.dll")
    controls = []
    for path in paths:
        try:
            library = ctypes.CDLL(str(path))
        except OSError:
            continue
        controls += [
            (getattr(library, getter), getattr(library, setter))
            for getter, setter in _ENTRY_POINTS
            if hasattr(library, getter) and hasattr(library, setter)
        ]
    return controls


def thread_counts() -> list[int]:
    return [getter() for getter, _ in _controls()]


@contextmanager
def single_threaded() -> Iterator[None]:
    """Counts its users, since two algorithms may overlap in one QGIS."""
    global _users, _saved_counts
    with _lock:
        if not _users:
            _saved_counts = thread_counts()
            for _, setter in _controls():
                setter(1)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                for (_, setter), count in zip(_controls(), _saved_counts):
                    setter(count)
