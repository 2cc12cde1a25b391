"""One long step, off the leading thread so that its checkpoints can answer a cancel."""

from __future__ import annotations

from typing import Callable

from ...base.feedback import Feedback
from ...base.threads import Result, ordered_map


def cancellable(work: Callable[[], Result], feedback: Feedback) -> Result:
    (result,) = ordered_map(lambda _: work(), [None], feedback)
    return result
