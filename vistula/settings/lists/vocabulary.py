"""The words that Polish and English lists use for an instrument's keys and their values."""

import re
import unicodedata
from functools import lru_cache

# Headings besides the key itself, the most trusted first.
HEADINGS = {
    "symbol": (
        "skrót", "shortcut", "abbreviation", "ticker", "ticker symbol", "symbol instrumentu",
        "symbol giełdowy", "trading symbol", "kod instrumentu", "nazwa skrócona", "short name",
        "symbol GPW", "ticker GPW",
    ),
    "name": (
        "nazwa", "nazwa instrumentu", "instrument name", "nazwa spółki", "company name",
        "nazwa pełna", "pełna nazwa", "full name", "instrument", "walor", "papier", "spółka",
        "company",
    ),
    "reference_price": (
        "kurs odn.", "kurs odniesienia", "cena odniesienia", "kurs referencyjny",
        "cena referencyjna", "ref. price", "reference", "kurs zamknięcia", "kurs zamk.",
        "cena zamknięcia", "zamknięcie", "closing price", "close price", "close", "last close",
        "kurs ost. trans. / zamk.", "last / closing", "kurs ost. trans.", "kurs ostatni",
        "ostatni kurs", "kurs ostatniej transakcji", "last price", "kurs", "cena", "price",
    ),
    "isin": ("kod ISIN", "ISIN code", "numer ISIN"),
    "market": ("rynek", "rynek notowań"),
    "class": (
        "klasa", "klasa instrumentu", "typ instrumentu", "rodzaj instrumentu", "instrument class",
        "instrument type", "security type", "asset class", "typ", "rodzaj", "type",
    ),
    "currency": ("waluta", "waluta notowań", "waluta notowania", "trading currency", "ccy"),
    "trading_system": ("system notowań",),
    "trading_unit": ("jednostka transakcyjna", "jedn. trans.", "lot size"),
    "tick": ("krok notowań", "krok notowania", "tick size"),
    "liquidity_band": ("pasmo płynności", "przedział płynności"),
    "issued": (
        "liczba akcji", "liczba wyemitowanych akcji", "liczba obligacji", "number of shares",
        "shares issued", "shares outstanding",
    ),
    "debut": ("debiut", "data debiutu", "data pierwszego notowania", "first trading day"),
    "nominal": (
        "wartość nominalna", "nominał", "cena nominalna", "nominal value", "nominal price",
        "par value", "face value",
    ),
    "maturity": (
        "data wykupu", "termin wykupu", "wykup", "data zapadalności", "termin zapadalności",
        "maturity date", "redemption date",
    ),
    "coupon_percent": (
        "oprocentowanie", "oprocentowanie bieżące", "kupon", "coupon", "coupon rate",
        "interest rate",
    ),
}  # fmt: skip
# Under a heading such as "Best bid", these are not the instrument's own.
VAGUE = ("kurs", "cena", "price", "typ", "rodzaj", "type")
# Usual in lists, and no slips, though each is close to a key.
UNRELATED = (
    "issuer", "issuers", "issue", "debt", "liquidity", "mean", "interest", "trading",
    "interesttype", "interestdate", "marketcap", "recorddate", "referencerate",
)  # fmt: skip

CATALYST = ("catalyst", "gpw catalyst", "gpw aso", "aso catalyst", "catalyst aso")
MARKETS = {
    "newconnect": ("nc", "new connect", "xnco", *CATALYST),
    "globalconnect": ("gc", "global connect"),
    "bondspot": ("bond spot", "bs rr", "rpwc"),
    "tge-rtpm": ("tge", "rtpm"),
}
CLASSES = {
    "share": ("akcja", "akcje", "akcje zwykłe", "shares", "stock", "stocks", "equity", "equities"),
    "etf": ("etfy", "etfs", "fundusz etf", "fundusze etf"),
    "right-to-shares": ("pda", "prawo do akcji", "prawa do akcji", "rights to shares"),
    "subscription-right": (
        "pp", "prawo poboru", "prawa poboru", "subscription rights", "pre-emptive rights",
    ),
    "bond": (
        "obligacja", "obligacje", "obligacje korporacyjne", "obligacja korporacyjna",
        "obligacje skarbowe", "obligacja skarbowa", "obligacje komunalne", "obligacja komunalna",
        "obligacje spółdzielcze", "list zastawny", "listy zastawne", "bonds", "corporate bond",
        "corporate bonds", "treasury bonds", "municipal bonds",
    ),
    "capital-bond": ("obligacja kapitałowa", "obligacje kapitałowe", "capital bonds"),
    "future": ("kontrakt", "kontrakty", "kontrakt terminowy", "kontrakty terminowe", "futures"),
}  # fmt: skip
TRADING_SYSTEMS = {
    "continuous": ("ciągły", "ciągłe", "notowania ciągłe", "continuous trading"),
    "single-price-twice": ("dwa fixingi", "podwójny fixing"),
}
CURRENCIES = {"PLN": ("zł", "złoty", "złotych"), "EUR": ("€", "euro"), "USD": ("$",)}


def to_ascii(text: str) -> str:
    """Only as far as letters lose their accents."""
    apart = unicodedata.normalize("NFKD", text.replace("ł", "l").replace("Ł", "L"))
    return "".join(each for each in apart if not unicodedata.combining(each))


@lru_cache(maxsize=1024)
def fold(text: str) -> str:
    """What is left when case, accents, spaces and punctuation make no difference."""
    return re.sub(r"[^\w€$]|_", "", to_ascii(text).lower())


def by_word(meanings: dict[str, tuple[str, ...]]) -> dict[str, str]:
    return {fold(word): name for name, words in meanings.items() for word in (name, *words)}
