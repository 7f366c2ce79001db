"""Numbers as users write them, checked against their bounds."""

import math
import re
import sys
from dataclasses import dataclass, replace
from numbers import Integral, Real

from cystiagent.checks.amounts import require_one_meaning, ungrouped, without_currency
from cystiagent.checks.spaces import plain_spaces
from cystiagent.errors import InputError, must_be, refusal_of
from cystiagent.messages import Message, figure, said

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+")
_POINTED = re.compile(r"(?<![\d.])[1-9]\d{0,2}(\.\d{3})+(?![\d.eE])")
# Where no upper bound is set. Sums and squares of anything smaller cannot overflow.
_LARGEST = 1e18
WEEKS_PER_YEAR = 52
WEEKS_PER_MONTH = WEEKS_PER_YEAR / 12
_TIME = re.compile(r"(?P<number>\d{1,9}([.,]\d{1,9})?) ?(?P<unit>\w+)")
_WEEKS_IN = {
    **dict.fromkeys(("week", "weeks", "semana", "semanas"), 1),
    **dict.fromkeys(("month", "months", "mes", "meses"), WEEKS_PER_MONTH),
    **dict.fromkeys(("year", "years", "año", "años"), WEEKS_PER_YEAR),
}


def truth(name: str, value: object) -> bool:
    answers = {"true": True, "yes": True, "false": False, "no": False}
    answer = plain_spaces(str(value)).strip().lower()
    if answer not in answers:
        raise must_be(name, said("true or false"), repr(value))
    return answers[answer]


class WrittenFloat(float):
    """A number that remembers its text, since 45.000 may not mean 45.0."""

    def __init__(self, text: str) -> None:
        self.text = text


def as_written(value: object) -> str:
    return value.text if isinstance(value, WrittenFloat) else str(value)


def has_thousands_point(value: object) -> bool:
    """Whether it was written like 12.500, which in Spanish is twelve and a half thousand."""
    return isinstance(value, str | WrittenFloat) and bool(_POINTED.search(as_written(value)))


@dataclass(frozen=True)
class Bounds:
    """The values that a setting may take, both ends included."""

    low: float = 0.0
    high: float = math.inf
    whole: bool = False
    amount: bool = False  # a head count or price, which people write with marks between thousands
    weeks: bool = False  # a time, which may also be written as "3 months" or "2 years"
    money: bool = False  # an amount that may name its currency, as in "S/ 50"

    @property
    def is_share(self) -> bool:
        return self.high <= 1 and not self.whole

    @property
    def _kind(self) -> str:
        if self.weeks:
            return said('a number of weeks, or a time such as "3 months"')
        return said("a number in digits, such as 50000") if self.amount else said("a number")

    def __str__(self) -> str:
        return str(self.words)

    @property
    def words(self) -> Message:
        if self.high == math.inf:
            return said("at least {low}", low=_plain(self.low))
        return said("between {low} and {high}", low=_plain(self.low), high=_plain(self.high))

    def read(self, name: str, value: object) -> float:
        """`value` as a number in bounds. Text may have a decimal comma, and a share a % sign."""
        if self.amount and isinstance(value, WrittenFloat):
            require_one_meaning(name, value.text)
        number = self._from_text(name, value) if isinstance(value, str) else value
        if isinstance(number, bool) or not isinstance(number, Real):
            raise must_be(name, self._kind, repr(value))
        result = int(number) if isinstance(number, Integral) else float(number)
        if abs(result) > (_LARGEST if self.high == math.inf else sys.float_info.max):
            allowed = replace(self, high=_LARGEST) if self.high == math.inf else self
            raise refusal_of(
                name, "{name} must be {bounds}, but is far outside that.", bounds=allowed.words
            )
        if not self.low <= result <= self.high:
            error = must_be(name, self.words, str(value))
            if self.is_share and 1 <= result <= 100 * self.high:
                raise InputError(
                    '{error} For {percent:g} per cent, write {share:g} or "{percent:g}%".',
                    field=error.field,
                    error=error.message,
                    percent=result,
                    share=result / 100,
                )
            raise error
        if self.whole and result != int(result):
            raise must_be(name, said("a whole number"), str(value))
        return int(result) if self.whole else float(result)

    def read_whole(self, name: str, value: object) -> int:
        return int(self.read(name, value))

    def _from_text(self, name: str, text: str) -> object:
        digits = plain_spaces(text).strip().replace("\N{MINUS SIGN}", "-")
        if self.weeks and (time := _TIME.fullmatch(digits.lower())) and time["unit"] in _WEEKS_IN:
            weeks = Bounds().read(name, time["number"]) * _WEEKS_IN[time["unit"]]
            return math.floor(weeks + 0.5) if self.whole else weeks
        percent = digits.endswith("%")
        if percent and not self.is_share:
            raise refusal_of(
                name, "{name} is not a share, so it cannot be {text}. Give a number.", text=text
            )
        digits = digits.removesuffix("%").strip()
        if self.money:
            digits = without_currency(digits)
        if self.amount or (_GROUPED.fullmatch(digits) and not self.is_share):
            digits = ungrouped(name, digits)
        try:
            if percent:
                return float(digits.replace(",", ".") + "e-2")  # exact, where / 100 would round
            whole = digits.isdigit() and len(digits) <= sys.float_info.max_10_exp
            return int(digits) if whole else float(digits.replace(",", "."))
        except ValueError:
            return text


SHARE = Bounds(0, 1)
DISCOUNT = Bounds(0, 0.5)  # a year; a rate of 1 was surely meant as 1%
MONEY = Bounds(amount=True, money=True)
POPULATION = Bounds(1, 1e10, whole=True, amount=True)


def _plain(number: float) -> str:
    return figure(f"{int(number):,}" if number == int(number) else f"{number:g}")
