"""Makes a thread that Qt started safe for compiled Python libraries."""

from __future__ import annotations

import ctypes
import threading

_thread = threading.local()


def keep_thread_state() -> None:
    """Call it first in any work that runs on one of Qt's threads.

    Python frees its state for such a thread after each task, and Qt then reuses the thread. Libraries
    built with pybind11, such as scipy and matplotlib, remember the state of the thread that imported them,
    so the next task crashes QGIS. One claim that is never released keeps the state, at a few kilobytes.
    """
    if not getattr(_thread, "kept", False):
        ctypes.pythonapi.PyGILState_Ensure()
        _thread.kept = True
