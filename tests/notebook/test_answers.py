from fractions import Fraction

import numpy as np
import pytest

from hippolib.notebook import check


def double(x):
    return 2 * x


def blank(x):
    raise NotImplementedError


@pytest.mark.parametrize(
    ("answer", "expected", "options"),
    [
        (Fraction(1, 3), 1 / 3, {}),
        ([1, 2], np.array([1.0, 2.0]), {}),
        (0.52, 0.5, dict(absolute=0.03)),
        (double, {1: 2, "a": "aa"}, {}),
        (double, lambda x: x + x, dict(inputs=[1, np.arange(3)])),
        (lambda x: None, {1: None}, {}),
    ],
)
def test_right_answers_pass(answer, expected, options, capsys):
    check(answer, expected, **options)
    assert capsys.readouterr().out.startswith("Correct")


@pytest.mark.parametrize(
    ("answer", "expected", "message"),
    [
        (double, {2: 4, 3: 9}, r"double\(3\) gave 6, but 9 was expected"),
        (blank, {1: 2}, r"blank\(1\) is not written yet; 2 was expected"),
        (lambda x: 1 / x, {0: 2}, r"\(0\) raised ZeroDivisionError.*2 was expected"),
        (lambda x: None, {1: 2}, "return missing"),
        (3, {1: 2}, "a function was expected"),
        (np.nan, 1, "nan, but 1"),
        (0, 1e-30, "0, but 1e-30"),
        ("1", 1, "'1', but 1"),
        (..., 1, "Ellipsis"),
        (1, [1, 1], r"shape \(2,\), not \(\)"),
        ([1, 5], [1, 2], r"entry \[1\] is 5, not 2"),
    ],
)
def test_wrong_answers_are_explained(answer, expected, message):
    with pytest.raises(AssertionError, match=message):
        check(answer, expected)


def test_an_answer_cannot_change_the_inputs():
    values = [3, 1]
    with pytest.raises(AssertionError, match=r"\(\[3, 1\]\) gave"):
        check(lambda x: x.clear() or x, lambda x: x, inputs=[values])
    assert values == [3, 1]


def test_a_check_with_no_cases_is_refused():
    with pytest.raises(ValueError, match="at least one"):
        check(double, {})
