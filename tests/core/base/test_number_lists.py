import pytest

from kriging_toolbox.core.base.errors import KrigingError
from kriging_toolbox.core.base.feedback import Feedback
from kriging_toolbox.core.base.number_lists import read_numbers


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("1,2,3", [1, 2, 3]),
        ("100,200,300", [100, 200, 300]),
        ("1,2,3, 4", [1, 2, 3, 4]),
        ("2.5,50,90", [2.5, 50, 90]),
        ("[30, 20.5, -1e-3]", [30, 20.5, -0.001]),
        ("-999;9999;", [-999, 9999]),
        ("0,5 1,5 2,5", [0.5, 1.5, 2.5]),
        ("\N{MINUS SIGN}0,5; 1; 1,25", [-0.5, 1, 1.25]),
        ("0,125\t0,250\n", [0.125, 0.25]),
    ],
)
def test_a_list_is_read_as_meant_and_logged(text, numbers):
    feedback = Feedback()
    assert read_numbers(text, "LEVELS", feedback) == numbers
    assert feedback.notes == [f"LEVELS was read as {'; '.join(map(str, numbers))}."]


@pytest.mark.parametrize(
    "text",
    ["1,000, 2,000", "1,500 2,500", "1,000", "1 000 2 000", "0,05", "0,5, 1,5", "1,2,3;4", "0,5 1.5"],
)
def test_a_list_of_two_meanings_is_refused(text):
    with pytest.raises(KrigingError, match="LEVELS.*more than one way.*decimal points"):
        read_numbers(text, "LEVELS", Feedback())


@pytest.mark.parametrize("text", [",", "1, two", "nan", "1e999", "1_000", "1-5", "1.000.000"])
def test_other_text_is_refused(text):
    with pytest.raises(KrigingError, match="LEVELS.*must list numbers"):
        read_numbers(text, "LEVELS", Feedback())


@pytest.mark.parametrize("text", ["0,5,1,5,2,5", "1 500 2 500"])
def test_numbers_that_may_have_fallen_apart_get_a_warning(text):
    feedback = Feedback()
    read_numbers(text, "LEVELS", feedback)
    assert "repeats a number" in feedback.warnings[0]
