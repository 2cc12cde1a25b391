import threading

import pytest

from kriging_toolbox.core.base.errors import Cancelled
from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.base.threads import abandonable


def test_results_and_errors_come_back():
    assert abandonable(Feedback(), divmod, 7, 2) == (3, 1)
    with pytest.raises(ZeroDivisionError):
        abandonable(Feedback(), divmod, 7, 0)


def test_a_cancel_does_not_wait_for_the_call():
    started, release = threading.Event(), threading.Event()
    with pytest.raises(Cancelled):
        abandonable(Feedback(is_cancelled=started.is_set), lambda: (started.set(), release.wait(30)))
    release.set()
