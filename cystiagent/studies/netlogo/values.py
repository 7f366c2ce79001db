"""NetLogo's values, from text that a spreadsheet program may have rewritten."""

import re
import unicodedata
from collections.abc import Iterable

from cystiagent.errors import InputError
from cystiagent.messages import said

Value = int | float | bool | str | None

_WHOLE = re.compile(r"[+-]?\d{1,18}")
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPS = re.compile(r"[+-]?\d{1,3}([.,'\u00a0\u202f]\d{3})+([.,]\d+)?")
# NetLogo writes no + in an exponent. So large a number is a long fraction that lost its point.
_LOST_POINT = re.compile(r"[+-]?\d[.,]\d+e\+(1[2-7])", re.IGNORECASE)
_FAILED = re.compile(r"<\w*(Exception|Error)\b.*>")
_MISSING = ("", "n/a", "na", "nan", "#n/a")
_TRUTH = dict.fromkeys(("true", "verdadero", "verdadeiro", "vrai", "wahr"), True) | dict.fromkeys(
    ("false", "falso", "faux", "falsch"), False
)


class Spoiled(InputError):
    """A number whose true value cannot be told from its text."""

    def __init__(self, text: str, reason: str) -> None:
        message = said(
            "{text} {reason}. A spreadsheet program has probably rewritten the numbers. "
            "Use the file as NetLogo wrote it.",
            text=text,
            reason=reason,
        )
        super().__init__(message)
        self.text = text


def has_failed(text: str) -> bool:
    return bool(_FAILED.fullmatch(text))


def values_of(texts: Iterable[str]) -> dict[str, Value]:
    """The value of each distinct text of one file, which must keep to one decimal mark."""
    distinct = {text: plain_number(text) for text in dict.fromkeys(texts)}
    decimals = [text for text in distinct.values() if _DECIMAL.fullmatch(text)]
    if commas := [text for text in decimals if "," in text]:
        if point := next((text for text in decimals if "." in text), None):
            raise Spoiled(commas[0], said("has a comma, while {point} has a point", point=point))
        if all(map(_ONE_GROUP.fullmatch, commas)):
            raise Spoiled(commas[0], said("may be a fraction or a number in thousands"))
    return {text: _value(plain) for text, plain in distinct.items()}


def plain_number(text: str) -> str:
    """A typeset number in ASCII. Other text is left as it is."""
    plain = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    return plain if _DECIMAL.fullmatch(plain) else text


def _value(text: str) -> Value:
    if _WHOLE.fullmatch(text):
        return int(text)
    if _LOST_POINT.fullmatch(text):
        raise Spoiled(text, said("looks like a fraction that has lost its decimal point"))
    if _DECIMAL.fullmatch(text):
        return float(text.replace(",", "."))
    if _GROUPS.fullmatch(text):
        raise Spoiled(text, said("has separators of thousands, so its decimal point may be lost"))
    if text.lower() in _MISSING or has_failed(text):
        return None
    if len(text) > 1 and text[0] == text[-1] == '"':  # a string from before NetLogo 6.0.3
        return text[1:-1]
    return _TRUTH.get(text.lower(), text)
