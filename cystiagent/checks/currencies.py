"""The codes, signs and words that people write beside a sum of money."""

import re
import unicodedata

from cystiagent.checks.spaces import plain_spaces
from cystiagent.errors import refusal_of

_DOLLARS = "USD CAD AUD NZD"
_PESOS = "MXN COP ARS CLP DOP CUP UYU PHP BOB"
_SHILLINGS = "TZS KES UGX SOS"
_RUPEES = "INR NPR LKR PKR"
# The ISO codes that each sign or word may stand for. K and M are absent: they may multiply.
_SPELLINGS = {
    "s/ sol soles": "PEN",
    "$": f"{_DOLLARS} {_PESOS} BRL NIO CVE",
    "us$ u$s": "USD",
    "dollar dollars dólar dólares dolar dolares": _DOLLARS,
    "peso pesos": _PESOS,
    "€ euro euros": "EUR",
    "£": "GBP SSP",
    "r$ reais": "BRL",
    "c$": "NIO CAD",
    "bs": "BOB VES",
    "bolivianos": "BOB",
    "q quetzales": "GTQ",
    "lempiras": "HNL",
    "shilling shillings sh shs": _SHILLINGS,
    "tsh tshs": "TZS",
    "ksh kshs": "KES",
    "ush ushs": "UGX",
    "zk kwacha": "ZMW MWK",
    "mt meticais": "MZN",
    "ar ariary": "MGA",
    "cfa fcfa": "XOF XAF",
    "₦ naira": "NGN",
    "rand": "ZAR",
    "rs rupee rupees": _RUPEES,
    "₹": "INR",
    "rp rupiah": "IDR",
    "₫": "VND",
    "₱": "PHP",
    "¥": "CNY JPY",
}
_CODES = {
    spelling: frozenset(codes.split())
    for spellings, codes in _SPELLINGS.items()
    for spelling in spellings.split()
}
CURRENCY_WORD = r"[^\d\s.,;'\u2019()=+-]+"


def is_currency(word: str) -> bool:
    return bool(currency_codes(word)) or (len(word) == 1 and unicodedata.category(word) == "Sc")


def currencies_in(value: object) -> list[str]:
    """Those that a typed value names, as they are written."""
    words = re.findall(CURRENCY_WORD, plain_spaces(value)) if isinstance(value, str) else []
    return [word for word in words if is_currency(word)]


def is_same_currency(one: str, other: str) -> bool:
    """S/ is PEN. $ is not USD, since it may be a peso."""
    codes = [set().union(*map(currency_codes, currencies_in(each))) for each in (one, other)]
    return one.casefold() == other.casefold() or (codes[0] == codes[1] and len(codes[0]) == 1)


def require_currency(name: str, value: object, currency: str) -> None:
    """Refuse a sum that is plainly not in the `currency` of the prices. Nothing is converted."""
    expected = {code for word in currencies_in(currency) for code in currency_codes(word)}
    for word in currencies_in(value):
        if expected and currency_codes(word) and expected.isdisjoint(currency_codes(word)):
            raise refusal_of(
                name,
                "{name} is given in {word}, but the prices are in {currency}. Convert it to "
                "{currency}.",
                word=word,
                currency=currency,
            )


def currency_codes(word: str) -> frozenset[str]:
    """The ISO codes that a sign, word or code may stand for."""
    if word.lower() in _CODES:
        return _CODES[word.lower()]
    from babel.numbers import list_currencies

    return frozenset(list_currencies() & {word.upper()})
