"""Numbers as users write them, checked against their bounds."""

import math
import re
from dataclasses import dataclass
from numbers import Integral, Real

from cystiagent.errors import InputError

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+")


@dataclass(frozen=True)
class Bounds:
    """The values that a setting may take, both ends included."""

    low: float = 0.0
    high: float = math.inf
    whole: bool = False

    @property
    def is_share(self) -> bool:
        return self.high <= 1 and not self.whole

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"at least {_plain(self.low)}"
        return f"between {_plain(self.low)} and {_plain(self.high)}"

    def read(self, name: str, value: object) -> float:
        """`value` as a number in bounds. Text may have a decimal comma, and a share a % sign."""
        number = self._from_text(name, value) if isinstance(value, str) else value
        if isinstance(number, bool) or not isinstance(number, Real):
            raise InputError(f"{name} must be a number, but is {value!r}.")
        result = int(number) if isinstance(number, Integral) else float(number)
        if not self.low <= result <= self.high or abs(result) == math.inf:
            hint = ""
            if self.is_share and 1 < result <= 100:
                hint = f' For {result:g} per cent, write {result / 100:g} or "{result:g}%".'
            raise InputError(f"{name} must be {self}, but is {value}.{hint}")
        if self.whole and result != int(result):
            raise InputError(f"{name} must be a whole number, but is {value}.")
        return int(result) if self.whole else float(result)

    def read_whole(self, name: str, value: object) -> int:
        return int(self.read(name, value))

    def _from_text(self, name: str, text: str) -> object:
        digits = text.strip().replace("\N{MINUS SIGN}", "-")
        percent = digits.endswith("%")
        if percent and not self.is_share:
            raise InputError(f"{name} is not a share, so it cannot be {text}. Give a number.")
        digits = digits.removesuffix("%").strip()
        if _GROUPED.fullmatch(digits) and not self.is_share:
            raise InputError(
                f"{name} = {text} could be read in two ways. "
                "Write it without the comma, or with a decimal point."
            )
        try:
            if percent:
                return float(digits.replace(",", ".") + "e-2")  # exact, where / 100 would round
            return int(digits) if digits.isdigit() else float(digits.replace(",", "."))
        except ValueError:
            return text


SHARE = Bounds(0, 1)


def _plain(number: float) -> str:
    return f"{int(number):,}" if number == int(number) else f"{number:g}"
