"""From a file or a data frame to a price for each unit, in one currency."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from cystiagent.census.prices.layout import Line, lines_of
from cystiagent.census.prices.words import (
    CURRENCY,
    DISCOUNT_RATE,
    IN_THOUSANDS,
    UNIT_NAMES,
    currencies_of,
    is_amount,
    is_total,
    name_of,
    stated_currencies,
)
from cystiagent.checks.currencies import currency_codes
from cystiagent.checks.names import known_name
from cystiagent.checks.numbers import DISCOUNT, MONEY
from cystiagent.errors import InputError, located
from cystiagent.formats.sheet import (
    NARROW,
    Cell,
    Sheet,
    cell_text,
    frame_sheet,
    has_digit,
    is_unknown,
    listed_in_quotes,
    words,
)
from cystiagent.formats.table_file import read_sheets
from cystiagent.messages import said

_MOST_ROWS = 2_000


def read_price_table(source: Path | pd.DataFrame) -> dict[str, Any]:
    """As a TOML file has them, with None for an empty price. The caller names the file."""
    if isinstance(source, pd.DataFrame):
        sheets = [_frame_sheet(source)]
    else:
        sheets = read_sheets(source, _MOST_ROWS, is_header=_has_unit_and_more)
    lines = lines_of(_sheet_of_prices(sheets))
    last = max(n for n, line in enumerate(lines) if name_of(line.label) in UNIT_NAMES)
    table: dict[str, Any] = {}
    places: dict[str, str] = {}
    currencies: list[tuple[str, str]] = []
    for number, line in enumerate(lines):
        name = name_of(line.label)
        currencies += [(line.place, one) for one in _currencies(line, is_footnote=number > last)]
        with located(line.place):
            if name is None:
                _require_only_words(line)
            elif name in places:
                raise InputError(
                    "{name} is given twice, also in {place}. Keep one.",
                    field=name,
                    name=name,
                    place=places[name],
                )
            elif name != CURRENCY:
                table[name] = None if is_unknown(line.price) else _figure(name, line)
                places[name] = line.place
    return table | {CURRENCY: _one_currency(currencies)}


def _figure(name: str, line: Line) -> float:
    if name != DISCOUNT_RATE:
        return MONEY.read(name, line.price)
    typed = cell_text(line.price)
    in_per_cent = "%" in cell_text(line.label) and "%" not in typed
    return DISCOUNT.read(name, f"{typed}%" if in_per_cent else line.price)


def _frame_sheet(frame: pd.DataFrame) -> Sheet:
    if not pd.api.types.is_numeric_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    # pandas numbers the columns that have no header.
    return frame_sheet(
        frame.rename(columns=lambda one: "" if isinstance(one, int) else one), _MOST_ROWS
    )


def _has_unit_and_more(row: list[Cell]) -> bool:
    return len(row) > 1 and any(name_of(cell) in UNIT_NAMES for cell in row)


def _sheet_of_prices(sheets: Sequence[Sheet]) -> Sheet:
    def holds(sheet: Sheet, test: Callable[[Cell], bool]) -> bool:
        return any(test(cell) for row in sheet.rows.values() for cell in row)

    sheets = [_tidied(sheet) for sheet in sheets]
    named = [one for one in sheets if holds(one, lambda cell: name_of(cell) in UNIT_NAMES)]
    if not named:
        raise InputError(
            "it names no unit. Give each a row, with its name and its price. The units are: "
            "{names}.",
            names=", ".join(UNIT_NAMES),
        )
    filled = [sheet for sheet in named if holds(sheet, is_amount)]
    if len(filled) > 1:
        raise InputError(
            "the sheets {names} each hold prices. Keep one, or hide the others.",
            names=listed_in_quotes(sheet.name for sheet in filled),
        )
    return (filled or named)[0]


def _tidied(sheet: Sheet) -> Sheet:
    """Without comment lines, and with no digits or letters at full width."""
    rows = {
        number: [cell.translate(NARROW) if isinstance(cell, str) else cell for cell in row]
        for number, row in sheet.rows.items()
        if not str(row[0]).startswith("# ")
    }
    return replace(sheet, rows=rows)


def _require_only_words(line: Line) -> None:
    """A title, a heading, a note or a total does no harm. A price of something else would."""
    label = cell_text(line.label)
    if IN_THOUSANDS.search(label):
        raise InputError("the prices are in thousands or millions. Write them in full.")
    if is_total(label):
        return
    if has_digit(line.price) and not label:
        raise InputError(
            "the price {price} has no unit. Name it, or remove it.", price=cell_text(line.price)
        )
    ends_in_a_price = name_of(re.sub(r"[,;:\t]\s*[\d.,]+$", "", label)) in UNIT_NAMES
    if has_digit(line.price) or ends_in_a_price:
        try:
            known_name(label, UNIT_NAMES, said("unit"), field="costs")
        except InputError as error:
            raise InputError(
                "{error} Add any other cost to one of these.", error=error.message
            ) from None


def _currencies(line: Line, is_footnote: bool) -> list[str]:
    """A footnote may tell of a rate of exchange, so it counts only if it is on the currency."""
    name = name_of(line.label)
    if name == CURRENCY:
        found = [cell_text(line.price), *stated_currencies(line.label)]
    elif name:
        found = [*stated_currencies(line.label), *currencies_of(line.price), *line.currencies]
    elif is_footnote and name_of(" ".join(words(line.label)[:1])) != CURRENCY:
        found = []
    else:
        found = [*stated_currencies(line.label), *line.currencies]
    return [currency for currency in found if not is_unknown(currency)]


def _one_currency(written: Sequence[tuple[str, str]]) -> str | None:
    """Each has its place. The result is a code, where they leave only one."""
    if not written:
        return None
    (first_place, first), shared = written[0], _meanings(written[0][1])
    for place, currency in written:
        if is_amount(currency):
            raise InputError(
                "{place}: {currency!r} is not a currency. Give one such as PEN.",
                field=CURRENCY,
                place=place,
                currency=currency,
            )
        if shared.isdisjoint(_meanings(currency)):
            raise InputError(
                "{place} is in {currency}, but {first_place} is in {first}. Convert all prices to "
                "one currency.",
                field=CURRENCY,
                place=place,
                currency=currency,
                first_place=first_place,
                first=first,
            )
        if not shared <= _meanings(currency):
            first_place, first, shared = place, currency, shared & _meanings(currency)
    return min(shared) if len(shared) == 1 and currencies_of(first) else first


def _meanings(currency: str) -> frozenset[str]:
    codes = [currency_codes(word) for word in currencies_of(currency)]
    return (codes and frozenset.intersection(*codes)) or frozenset([currency.upper()])
