import numpy as np
import pytest

from coastrel.workbook.ranges import check_parameters


@pytest.mark.parametrize(
    ("words", "good", "bad"),
    [
        ("from 1 to 4", [1, 4.0, np.float32(2)], [0.99, 4.01, None, "2", [2], np.nan]),
        ("from -6.5 to 1e-3", [-6.5, 0.001], [-7, 0.01]),
        ("0 or more", [0, 1e9], [-1e-9, np.inf]),
        ("above 0, at most 1", [1e-9, 1], [0, 1.1]),
        ("a whole number, 1_000 or more", [1000, 1e6], [999, 1000.5]),
        ("above 0, or None", [None, 2], [0, ""]),
    ],
)
def test_each_range_takes_what_its_words_say(words, good, bad):
    for value in good:
        check_parameters({"x": value}, x=words)
    for value in bad:
        with pytest.raises(ValueError, match=f"^x is .*, but it must be {words}.$"):
            check_parameters({"x": value}, x=words)


def test_one_error_names_every_fault():
    with pytest.raises(ValueError, match=r"^a is 5, but .* c is -1, but it must be above 0.$"):
        check_parameters(dict(a=5, b=1, c=-1), a="at most 4", b="above 0", c="above 0")


def test_a_whole_number_becomes_an_int():
    values = {"samples": 1e5, "level": 2.0}
    check_parameters(values, samples="a whole number", level="above 0")
    assert [type(value) for value in values.values()] == [int, float]


def test_a_slip_in_the_call_is_an_error_whatever_the_value():
    with pytest.raises(ValueError, match="may be 'from # to #'"):
        check_parameters({"x": None}, x="1 to 4, or None")
    with pytest.raises(TypeError, match="Write words"):
        check_parameters({"x": 1}, x=(0, 3))
    with pytest.raises(ValueError, match="no parameter 'y'"):
        check_parameters({"x": 1}, y="above 0")
