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

_MOST_THREADS = 16  # beyond this, threads mostly wait for Python's lock
_ITEMS_PER_THREAD = 4  # begun or waiting at any time
_SECONDS_BETWEEN_CHECKS = 0.1

_current = threading.local()


def thread_count() -> int:
    """KRIGING_THREADS if that is set, else one for each core."""
    setting = os.environ.get("KRIGING_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    return min(os.cpu_count() or 1, _MOST_THREADS)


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


def wait_for(future: Future[Result], feedback: Feedback) -> Future[Result]:
    """Returns the future once it is done, and answers a cancel meanwhile."""
    while True:
        feedback.check()
        checkpoint()
        if wait([future], timeout=_SECONDS_BETWEEN_CHECKS).done:
            return future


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

    threads = thread_count()
    with blas.single_threaded(), ThreadPoolExecutor(threads) as pool:
        try:
            for item in items:
                pending.append(pool.submit(run, item))
                if len(pending) >= _ITEMS_PER_THREAD * threads:
                    yield wait_for(pending.popleft(), feedback).result()
            while pending:
                yield wait_for(pending.popleft(), feedback).result()
        finally:
            stop.set()


def abandonable(feedback: Feedback, function: Callable[..., Result], *arguments: Any) -> Result:
    """Keeps Cancel quick during one long call, such as sorting ten million points.

    After a cancel the call runs unheeded to its next checkpoint or its end, so it must change nothing.
    """
    stop = threading.Event()
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            with blas.single_threaded(), stoppable(stop.is_set):
                result = function(*arguments)
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(result)

    feedback.check()
    threading.Thread(target=run, daemon=True).start()
    try:
        return wait_for(outcome, feedback).result()
    finally:
        stop.set()


def slices(count: int, size: int) -> list[slice]:
    """Consecutive slices of at most `size` that cover `count` items."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
