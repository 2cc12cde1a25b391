import threading

import pytest

from kriging_toolbox.core.base.errors import Cancelled
from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.base.threads import abandonable, checkpoint, ordered_map


def test_results_and_errors_come_back():
    assert abandonable(Feedback(), divmod, 7, 2) == (3, 1)
    with pytest.raises(ZeroDivisionError):
        abandonable(Feedback(), divmod, 7, 0)


def test_a_cancel_does_not_wait_for_the_call():
    started, release = threading.Event(), threading.Event()
    with pytest.raises(Cancelled):
        abandonable(Feedback(is_cancelled=started.is_set), lambda: (started.set(), release.wait(30)))
    release.set()


@pytest.mark.parametrize("is_nested", [False, True])
def test_an_abandoned_call_ends_at_its_next_checkpoint(is_nested):
    started, ended = threading.Event(), threading.Event()

    def endless():
        started.set()
        try:
            while True:
                checkpoint()
        finally:
            ended.set()

    feedback = Feedback(is_cancelled=started.is_set)
    with pytest.raises(Cancelled):
        if is_nested:
            list(ordered_map(lambda _: abandonable(Feedback(), endless), [0], feedback))
        abandonable(feedback, endless)
    assert ended.wait(30)
