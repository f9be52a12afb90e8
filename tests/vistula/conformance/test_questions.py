import pytest

from vistula.conformance.cases import read_cases
from vistula.conformance.questions import QUESTIONS, answer_words


@pytest.mark.parametrize(
    ("question", "typed", "meant"),
    [
        ("filled", " 60 ", 60),
        ("filled", "60,00", 60),
        ("position", "-15", -15),
        ("price", "99,9", "99.90"),
        ("average-price", "100.050000", "100.05"),
        ("amount", "3996,00", "3996.00"),
        ("state", "Canceled", "cancelled"),
        ("bids", "99,90 x 12, 99.80x10", [["99.90", 12], ["99.80", 10]]),
        ("bids", "99.90 @ 12; 99.80 @ 10", [["99.90", 12], ["99.80", 10]]),
        ("bids", "market x 5 99.80 x 10", [["market", 5], ["99.80", 10]]),
        ("top", "None", []),
    ],
)
def test_answer_is_read_as_it_is_meant(question, typed, meant):
    assert QUESTIONS[question].form.fits(typed)
    assert answer_words(typed) == answer_words(meant)


@pytest.mark.parametrize(
    ("question", "typed"),
    [
        *(("filled", each) for each in ("60 szt", "1,000", "1.000", "1 000", "sixty", "6.5", "")),
        *(("price", each) for each in ("99,90 zł", "PLN 99.90", "1e2")),
        *(("amount", each) for each in ("3,996", "3 996,00", "3,996.00")),
        ("state", "aktywne"),
        ("bids", "99.90 x 12 99.80"),
        ("top", "100.00"),
        ("phase", "17"),
    ],
)
def test_answer_that_could_be_misread_is_asked_for_again(question, typed):
    assert not QUESTIONS[question].form.fits(typed)


def test_every_right_answer_can_be_typed():
    for step in (step for case in read_cases() for step in case.steps if "answer" in step):
        assert QUESTIONS[step["ask"]].form.fits(" ".join(answer_words(step["answer"]))), step
