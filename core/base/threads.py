"""Runs independent pieces of work on threads, in order, with bounded memory and quick cancelling."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, Callable, TypeVar

from . import blas
from .errors import Cancelled
from .feedback import Feedback

Item = TypeVar("Item")
Result = TypeVar("Result")

_current = threading.local()


def thread_count() -> int:
    setting = os.environ.get("KRIGING_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    # Beyond this, threads mostly wait for Python's lock.
    return min(os.cpu_count() or 1, 16)


def checkpoint() -> None:
    """Raises `Cancelled` once this thread's work is no longer wanted. Call it in long loops."""
    is_stopped = getattr(_current, "is_stopped", None)
    if is_stopped is not None and is_stopped():
        raise Cancelled


@contextmanager
def stoppable(is_stopped: Callable[[], bool]) -> Iterator[None]:
    """Makes `checkpoint` ask `is_stopped` on this thread."""
    _current.is_stopped = is_stopped
    try:
        yield
    finally:
        _current.is_stopped = None


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], feedback: Feedback
) -> Iterator[Result]:
    """Like `map`. Inside another `ordered_map` it starts no further threads."""
    if getattr(_current, "is_stopped", None) is not None:
        for item in items:
            checkpoint()
            yield function(item)
        return

    stop = threading.Event()
    pending: deque[Future[Result]] = deque()

    def run(item: Item) -> Result:
        with stoppable(stop.is_set):
            checkpoint()
            return function(item)

    def oldest() -> Result:
        feedback.check()
        while not wait([pending[0]], timeout=0.1).done:
            feedback.check()
        return pending.popleft().result()

    threads = thread_count()
    with blas.single_threaded(), ThreadPoolExecutor(threads) as pool:
        try:
            for item in items:
                pending.append(pool.submit(run, item))
                if len(pending) >= 4 * threads:
                    yield oldest()
            while pending:
                yield oldest()
        finally:
            stop.set()


def abandonable(feedback: Feedback, function: Callable[..., Result], *arguments: Any) -> Result:
    """Keeps Cancel quick during one long library call, such as sorting ten million points.

    After a cancel the call runs to its end unheeded, so it must change nothing.
    """
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(function(*arguments))
        except Exception as error:
            outcome.set_exception(error)

    feedback.check()
    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], timeout=0.1).done:
        feedback.check()
    return outcome.result()


def slices(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
