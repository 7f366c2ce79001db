"""Finding the prices in a sheet: down a column, with or without a header, or along one row."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cystiagent.census.prices.words import (
    CONTAINER,
    COST,
    CURRENCY,
    DISCOUNT_RATE,
    MEASURE,
    NOTE,
    PACK,
    PER_UNIT,
    PERIOD,
    PRICE,
    QUANTITY,
    UNIT_NAMES,
    currencies_of,
    is_amount,
    is_only_currency,
    is_total,
    name_of,
)
from cystiagent.census.sheets.vocabulary import TOTAL
from cystiagent.errors import InputError, located
from cystiagent.formats.sheet import (
    Cell,
    Sheet,
    cell_text,
    has_letters,
    listed_in_quotes,
    named_rows,
    words,
)
from cystiagent.messages import said

Rows = dict[int, list[Cell]]


class Line(NamedTuple):
    """What may be a unit and its price. A title or a heading has no price."""

    place: str
    label: Cell
    price: Cell = ""
    currencies: tuple[str, ...] = ()  # those that stand in other cells


def lines_of(sheet: Sheet) -> list[Line]:
    """The sheet must name a unit somewhere."""
    width = 1 + max(map(len, sheet.rows.values()))  # so that every unit has a cell after it
    rows = {number: row + [""] * (width - len(row)) for number, row in sheet.rows.items()}
    widest = max(rows, key=lambda number: _names_among(rows[number]))
    down = [_names_among(column) for column in zip(*rows.values(), strict=True)]
    if _names_among(rows[widest]) > max(down):
        return list(_along_a_row(rows, widest))
    with_units = [n for n in range(width) if any(_is_unit(row[n]) for row in rows.values())]
    return list(_down_a_column(sheet, rows, max(with_units, key=down.__getitem__)))


def _along_a_row(rows: Rows, header: int) -> Iterator[Line]:
    under = {n: row for n, row in rows.items() if n > header and not is_total(row[0])}
    filled = [number for number, row in under.items() if any(map(is_amount, row))]
    if len(filled) > 1:
        raise InputError("{rows} each hold prices. Keep one.", rows=named_rows(filled))
    yield from _titles(rows, header)
    number = filled[0] if filled else header
    for column, label in enumerate(rows[header]):
        place = said("row {row}, column {header!r}", row=number, header=cell_text(label))
        cells = [row[column] for row in under.values()]
        currencies = tuple(map(cell_text, filter(is_only_currency, cells)))
        yield Line(place, label, rows[number][column] if filled else "", currencies)


def _down_a_column(sheet: Sheet, rows: Rows, labels: int) -> Iterator[Line]:
    units = {number: row for number, row in rows.items() if _is_unit(row[labels])}
    above = [number for number in rows if number < min(units)]
    headed = [number for number in above if _is_header(rows[number], labels)]
    header: list[Cell] = rows[headed[-1]] if headed else [""] * len(rows[min(units)])
    if headed:
        yield from _titles(rows, headed[-1])
        with located(named_rows(headed[-1:])):
            prices = _headed_column(header, labels, units)
        rows = {number: row for number, row in rows.items() if number >= headed[-1]}
    else:
        prices = _bare_column(sheet, labels, units)
    for number, row in rows.items():
        label, price, place = row[labels], row[prices], named_rows([number])
        if number in units:
            with located(place):
                _require_whole(sheet, number, prices, len(sheet.rows[headed[-1]]) if headed else 0)
                _require_no_pack(header, row, labels)
                _require_no_pack_size(header, row, prices)
            yield Line(place, label, price, _currencies_beside(header, row, (labels, prices)))
        elif _is_header(row, labels):  # it may be repeated, in another currency
            yield Line(place, label, "", tuple(currencies_of(price)))
        elif setting := _setting(place, row):
            yield setting
        elif not headed and number in above and label != "" and _is_word(price):
            raise _no_price_column(number)
        else:
            yield Line(place, label or (row[0] if labels != 0 != prices else ""), price)


def _titles(rows: Rows, header: int) -> Iterator[Line]:
    for number in (number for number in rows if number < header):
        place, title = named_rows([number]), " ".join(map(cell_text, rows[number]))
        yield _setting(place, rows[number]) or Line(place, title)


def _setting(place: str, row: list[Cell]) -> Line | None:
    """A row that gives the currency or the discount rate: its name, and the cell next to it."""
    filled = [cell for cell in row if cell != ""]
    for at, label in enumerate(filled):
        if name_of(label) in (CURRENCY, DISCOUNT_RATE) and len(filled) > 1:
            return Line(place, label, filled[at + 1 if at + 1 < len(filled) else at - 1])
    return None


def _is_header(row: list[Cell], labels: int) -> bool:
    if name_of(row[labels]) or any(map(is_amount, row[labels + 1 :])):
        return False
    return any(_heads_prices(cell) for place, cell in enumerate(row) if place != labels)


def _heads_prices(header: Cell) -> bool:
    spelled = set(words(cell_text(header).replace("P.U", "PU")))
    says_price = spelled & PRICE or "unitario" in spelled or is_only_currency(header)
    return bool(says_price) and not (name_of(header) or spelled & (TOTAL | PACK | PERIOD | NOTE))


def _headed_column(header: list[Cell], labels: int, units: Rows) -> int:
    places = [n for n, cell in enumerate(header) if n != labels and _heads_prices(cell)]
    filled = [n for n in places if any(is_amount(row[n]) for row in units.values())]
    if len(filled) > 1:
        raise InputError(
            "columns {listed} could each give the price. Keep one.",
            listed=listed_in_quotes(header[place] for place in filled),
        )
    place = (filled or places)[0]
    spelled = set(words(header[place]))
    has_quantities = any(QUANTITY.intersection(words(cell)) for cell in header)
    if has_quantities and not spelled & (PER_UNIT | (PRICE - COST) | {"u"}):
        raise InputError(
            "beside a quantity, {header!r} could be for one or for all. Head the price of one "
            '"Unit price".',
            header=header[place],
        )
    return place


def _bare_column(sheet: Sheet, labels: int, units: Rows) -> int:
    """The only one with figures. Those before the units may just number the rows."""
    filled = {n: number for number, row in units.items() for n in _amounts_in(row)}
    places = [place for place in filled if place > labels] or list(filled)
    if len(places) > 1:
        with located(named_rows([filled[max(places)]])):
            _require_whole(sheet, filled[max(places)], min(places), 0)
        raise _no_price_column(filled[max(places)])
    return places[0] if places else labels + 1


def _no_price_column(number: int) -> InputError:
    return InputError(
        "row {row}: it is not clear which column gives the price of one unit. Head that column "
        '"Unit price".',
        row=number,
    )


def _require_whole(sheet: Sheet, number: int, prices: int, columns: int) -> None:
    """A comma or a space in a price may have cut it in two. `columns` have a header."""
    row = sheet.rows[number]
    if sheet.separator not in (",", " ") or len(row) <= prices + 1:
        return
    price, rest = map(cell_text, row[prices : prices + 2])
    if not (price[-1:].isdigit() and re.match(r"\d", rest) and is_amount(rest)):
        return
    headers = (other[prices + 1] for other in sheet.rows.values() if len(other) > prices + 1)
    if len(row) > columns or any(set(words(header)) <= NOTE and header for header in headers):
        raise InputError(
            "{price} and {rest} stand in two columns, but could be one price. Write prices like "
            '1250.50, under the header "Unit price".',
            price=price,
            rest=rest,
        )


def _require_no_pack_size(header: list[Cell], row: list[Cell], prices: int) -> None:
    """Beside the size of a pack, a price may be the pack's, unless its header names the dose."""
    if {"dose", "dosis"}.intersection(words(header[prices])):
        return
    for heading, cell in zip(header, row, strict=True):
        spelled = set(words(heading))
        if (
            spelled & CONTAINER
            and not spelled & PRICE
            and is_amount(cell)
            and cell_text(cell) != "1"
        ):
            raise InputError(
                "beside {heading!r}, the price could be for a whole pack. Give the price of one, "
                'and head it "Price per dose" or remove that column.',
                heading=heading,
            )


def _require_no_pack(header: list[Cell], row: list[Cell], labels: int) -> None:
    for heading, cell in zip(header, row, strict=True):
        if MEASURE.intersection(words(heading)) and PACK.intersection(words(cell)[:1]):
            raise InputError(
                "the price is for one {measure!r}. Give that of one {unit}.",
                measure=cell,
                unit=name_of(row[labels]),
            )


def _currencies_beside(
    header: list[Cell], row: list[Cell], used: tuple[int, int]
) -> tuple[str, ...]:
    return tuple(
        cell_text(cell)
        for place, (heading, cell) in enumerate(zip(header, row, strict=True))
        if place not in used and (name_of(heading) == CURRENCY or is_only_currency(cell))
    )


def _names_among(cells: list[Cell] | tuple[Cell, ...]) -> int:
    return len(set(map(name_of, cells)) - {None})


def _amounts_in(row: list[Cell]) -> list[int]:
    return [place for place, cell in enumerate(row) if is_amount(cell)]


def _is_unit(cell: Cell) -> bool:
    return name_of(cell) in UNIT_NAMES


def _is_word(cell: Cell) -> bool:
    return has_letters(cell_text(cell)) and not is_amount(cell)
