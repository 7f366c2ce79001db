"""Sums of money and head counts, with the marks that people put between thousands."""

import re

from cystiagent.checks.currencies import CURRENCY_WORD, is_currency
from cystiagent.errors import refusal_of

# The point in "S/. 50" or "Rs.50" ends an abbreviation, and that in "$.50" is a decimal one.
_WITH_CURRENCY = re.compile(
    rf"(?:(?P<before>{CURRENCY_WORD})(?:(?<=[A-Za-z/])\.|\.(?= ))? *)?"
    rf"(?P<figure>-?[.,]?\d(?:[\d.,'\u2019 ]*\d)?)(?: *(?P<after>{CURRENCY_WORD})\.?)?"
)
# In the Andes an apostrophe may mark the millions, as in 1'250,000.
_LEADING = r"-?[1-9]\d{0,2}(?:'\d{3})?"
_EITHER = re.compile(rf"(?P<whole>{_LEADING})[.,](?P<rest>\d{{3}})")
_GROUPED = re.compile(
    rf"(?P<whole>{_LEADING}(?P<mark>[.,' ])\d{{3}}(?:(?P=mark)\d{{3}})*)"
    r"(?:(?!(?P=mark))[.,](?P<decimals>\d+))?"
)
_IN_LAKHS = re.compile(r"(?P<whole>[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(?P<decimals>\d+))?")


def without_currency(text: str) -> str:
    """The figure of a sum such as "S/ 50". Other words stay, since "50 mil" is not 50."""
    written = _WITH_CURRENCY.fullmatch(text)
    if written and all(map(is_currency, filter(None, written.group("before", "after")))):
        return written["figure"]
    return text


def is_written_amount(text: str) -> bool:
    """Whether it has a currency or marks between thousands."""
    return without_currency(text) != text or bool(_grouped(text))


def ungrouped(name: str, figure: str) -> str:
    """The figure without marks between thousands. One that has two meanings is refused."""
    require_one_meaning(name, figure)
    if not (grouped := _grouped(figure)):
        return figure
    return _digits(grouped["whole"]) + (f".{grouped['decimals']}" if grouped["decimals"] else "")


def require_one_meaning(name: str, figure: str) -> None:
    """50,000 and 50.000 are each fifty thousand in some countries, and fifty in others."""
    if either := _EITHER.fullmatch(_plain_marks(figure)):
        whole = _digits(either["whole"])
        thousands = whole + either["rest"]
        decimal = f"{whole}.{either['rest']}".rstrip("0").removesuffix(".")
        if not either["rest"].endswith("0"):
            decimal += "0"  # or the advice would have two meanings itself
        raise refusal_of(
            name,
            "{name} = {figure} could be read in two ways. Write {thousands} if the mark separates "
            "thousands, or {decimal} if it is a decimal mark.",
            figure=figure,
            thousands=thousands,
            decimal=decimal,
        )


def _grouped(figure: str) -> re.Match[str] | None:
    return _GROUPED.fullmatch(_plain_marks(figure)) or _IN_LAKHS.fullmatch(figure)


def _plain_marks(figure: str) -> str:
    return figure.replace("\u2019", "'").removeprefix("+")


def _digits(whole: str) -> str:
    return re.sub(r"[.,' ]", "", whole)
