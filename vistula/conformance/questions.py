"""What a member can be asked, and how its answers are read."""

import re
from decimal import Decimal, InvalidOperation
from typing import Final, NamedTuple

from engine.rulebook.vocabulary import Phase


class Form(NamedTuple):
    """Of an answer that a person types. What does not fit it could be misread."""

    pattern: str
    advice: str

    def fits(self, typed: str) -> bool:
        return bool(re.fullmatch(self.pattern, typed.strip().lower(), re.ASCII))


class Question(NamedTuple):
    text: str
    form: Form


def _one_of(*words: str) -> Form:
    return Form("|".join(words), f"one of these words: {', '.join(words)}")


# Three digits after a point or a comma could be thousands, so only a price may have them.
_UNITS: Final = r"\d{1,15}([.,]0{1,2})?"
_DECIMAL: Final = r"\d{1,9}([.,]\d{1,8})?"
_PAIR: Final = rf"({_DECIMAL}|market)(\s*[x@]\s*|\s+){_UNITS}"
_WHOLE: Final = Form(f"[+-]?{_UNITS}", "a whole number with nothing beside it, such as 60")
_PRICE: Final = Form(_DECIMAL, "a price with nothing beside it, such as 99.90")
_AMOUNT: Final = Form(r"\d{1,15}([.,]\d{1,2}(0{2,4})?)?", "only the number, such as 1250.50")
_LEVELS: Final = Form(
    rf"none|{_PAIR}((,?\s+|;\s*){_PAIR})*", "pairs such as 99.90 x 10  99.80 x 5, or none"
)
_TOP: Final = Form(f"none|{_PAIR}", "a pair such as 99.90 x 10, or none")
_STATE: Final = Form(
    "live|suspended|filled|cancell?ed|expired|rejected",
    "one of these words: live, suspended, filled, cancelled, expired, rejected",
)
_AS_PAIRS: Final = "Write them as: 99.90 x 10  99.80 x 5, or none."

QUESTIONS: Final = {
    "filled": Question("How much of order {name} is filled?", _WHOLE),
    "leaves": Question("How much of order {name} can still trade?", _WHOLE),
    "price": Question("What is the limit price of order {name} now?", _PRICE),
    "average-price": Question("At what average price is order {name} filled?", _PRICE),
    "state": Question(
        "Is order {name} live, suspended, filled, cancelled, expired or rejected?", _STATE
    ),
    "live-orders": Question("How many live orders do you have?", _WHOLE),
    "live-iois": Question("How many of your IOIs still stand?", _WHOLE),
    "bids": Question(f"What are {{symbol}}'s bids, best first? {_AS_PAIRS}", _LEVELS),
    "asks": Question(f"What are {{symbol}}'s asks, best first? {_AS_PAIRS}", _LEVELS),
    "bid-orders": Question(
        f"What are {{symbol}}'s bids, order by order, in their priority? {_AS_PAIRS}", _LEVELS
    ),
    "top": Question("What are {symbol}'s TOP and TOV? Write them as: 99.90 x 10, or none.", _TOP),
    "last-price": Question("What is {symbol}'s last price?", _PRICE),
    "phase": Question(
        "Which phase is {symbol} in, such as continuous, halted or closed?", _one_of(*Phase)
    ),
    "feed": Question(
        "Does your system take its market data on {symbol} to be live, or stale?",
        _one_of("live", "stale"),
    ),
    "instruments": Question("How many instruments are in the venue's list?", _WHOLE),
    "reference-price": Question("By the venue's list, what is {symbol}'s reference price?", _PRICE),
    "position": Question(
        "By today's drop copy, how much {symbol} have you bought, less what you sold?", _WHOLE
    ),
    "copied-leaves": Question(
        "By today's drop copy, how much of your firm's orders can still trade?", _WHOLE
    ),
    "amount": Question(
        "What is the cash amount of your latest contract note, with any accrued interest?", _AMOUNT
    ),
}


def answer_words(answer: object) -> list[str]:
    """An answer from a case, an adapter or a person, in one form."""
    if isinstance(answer, list):
        return [word for each in answer for word in answer_words(each)] or ["none"]
    text = str(answer).strip().lower().replace("canceled", "cancelled")
    return [_plain(word) for word in re.split(r"\s*@\s*|(?<=[\dt])\s*x\s*|,?\s+|;\s*", text)]


def _plain(word: str) -> str:
    if len(word) >= 20 or "e" in word:
        return word
    try:
        return f"{Decimal(word.replace(',', '.')).normalize():f}"
    except InvalidOperation:
        return word
