"""Finding the census in a sheet: its header and what lies under it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

from cystiagent.census.sheets.doubts import option
from cystiagent.census.sheets.headers import has_position, loose_role_of, role_of
from cystiagent.census.sheets.stacked import header_texts, stacked_headers
from cystiagent.checks.names import known_name
from cystiagent.errors import InputError, at_fault
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import (
    Cell,
    Sheet,
    cell_text,
    has_letters,
    is_numeric,
    listed,
    listed_in_quotes,
    words,
)
from cystiagent.messages import said, stored

HEADER_WITHIN = 100  # filled rows


@dataclass(frozen=True)
class Table:
    """A sheet's header and the rows under it, all as wide as the header."""

    sheet: Sheet
    header_row: int
    headers: list[str]
    rows: dict[int, list[Cell]]

    def column(self, place: int) -> Column:
        cells = [row[place] for row in self.rows.values()]
        return Column(self.headers[place], cells, list(self.rows), self.sheet.separator)

    def columns(self, places: Mapping[str, int]) -> dict[str, Column]:
        return {role: self.column(place) for role, place in places.items()}

    def place_of(self, header: str, field: str = "columns") -> int:
        """Where the column is that the user named in this option."""
        with at_fault(field):
            if header not in self.headers:
                named = [each for each in self.headers if each]
                alike = [each for each in named if is_same_header(each, header)]
                header = alike[0] if len(alike) == 1 else known_name(header, named, "column")
            if self.headers.count(header) > 1:
                raise InputError(
                    "more than one column is headed {header!r}. Rename one.", header=header
                )
        return self.headers.index(header)

    def has(self, header: str) -> bool:
        return any(is_same_header(each, header) for each in self.headers)

    def other_headers(self, used: Collection[int]) -> tuple[str, ...]:
        others = (header for place, header in enumerate(self.headers) if place not in used)
        return tuple(header for header in others if header and header != self.sheet.key)

    def reading_notes(self, used: Collection[int]) -> Iterator[str]:
        """The notes on columns that were not used, and on an encoding that was guessed."""
        if ignored := self.other_headers(used):
            yield stored(
                "note.unused-columns",
                "Columns not used: {listed!s}. To use one, give --column NAME=HEADER.",
                listed=listed(ignored, 12),
            )
        if self.sheet.encoding_guessed:
            yield stored(
                "note.guessed-encoding",
                "The text was read as {encoding}. If that is wrong, give --encoding.",
                encoding=self.sheet.encoding,
            )

    def listed_headers(self) -> str:
        return listed_in_quotes(filter(None, self.headers), 20)

    def keeping(self, numbers: Iterable[int]) -> "Table":
        return replace(self, rows={number: self.rows[number] for number in numbers})

    def without(self, numbers: Collection[int]) -> "Table":
        return self.keeping(sorted(self.rows.keys() - numbers))

    def split_by(self, place: int) -> dict[str, "Table"]:
        """A table for each name in this column, by the name's key."""
        groups = defaultdict(list)
        for number, key in zip(self.rows, self.column(place).name_keys(), strict=True):
            groups[key].append(number)
        return {key: self.keeping(numbers) for key, numbers in groups.items()}

    def only_column(self, role: str, places: list[int]) -> int:
        """The one column for a role. Empty columns and copies do not count."""
        if len(places) == 1:
            return places[0]
        places = [place for place in places if self.column(place).is_filled()] or places
        if role == "id":
            places = [place for place in places if self.headers[place].lower() == "id"] or places
        if len({tuple(map(cell_text, self.column(place).cells)) for place in places}) == 1:
            return places[0]
        headers = [self.headers[place] for place in places]
        remedy = said("Rename one.")
        if alone := [header for header in headers if headers.count(header) == 1]:
            remedy = said("Choose one, as in {option}.", option=option("--column", role, alone[0]))
        raise InputError(
            "columns {listed} could each give {role}. {remedy}",
            field="columns",
            listed=listed_in_quotes(headers),
            role=role,
            remedy=remedy,
        )


def is_same_header(written: str, named: str) -> bool:
    """Whether the user's name for a column is its header, but for case, accents and marks."""
    return bool(named) and (written == named or words(written) == words(named) != [])


def roles_in(row: Sequence[Cell], chosen: Mapping[str, str]) -> set[str]:
    """The roles that a row would give if it were the header."""
    texts = [cell for cell in row if isinstance(cell, str) and has_letters(cell)]
    roles = {role_of(text, True) or loose_role_of(text) for text in texts}
    if chosen:
        spelled = [words(cell) for cell in row]
        roles.update(role for role, header in chosen.items() if header and words(header) in spelled)
    return {role for role in roles if role}


def find_table(sheets: Sequence[Sheet], chosen: Mapping[str, str], unplaced: bool = False) -> Table:
    """The one table with positions. Failing that the likeliest, to say what it lacks.

    If households may be `unplaced`, any sheet with a known header could be the census.
    """
    headers = [_header_row(sheet, chosen) for sheet in sheets if sheet.rows]
    if not headers:
        raise InputError(
            "it is empty. A census needs a header and one row for each household, or a layer of "
            "points or outlines."
        )
    filled = [header for header in headers if header.row < max(header.sheet.rows)]
    fitting = [header for header in filled if header.has_position]
    fitting = [header for header in fitting if header.sheet.geometry] or fitting
    if unplaced and not fitting:
        fitting = [header for header in filled if header.roles]
    if len(fitting) > 1:
        raise InputError(
            "the sheets {names} each hold a census. Choose one with --sheet.",
            field="sheet",
            names=listed_in_quotes(header.sheet.name for header in fitting),
        )
    best = max(fitting or headers, key=_Header.merit)
    return table_under(best.sheet, best.row)


def table_under(sheet: Sheet, number: int) -> Table:
    """The table whose header is in this row."""
    # A field team's sheet may have a second row of headers; a layer or a data frame has none.
    headers, last = stacked_headers(sheet, number) if number else (header_texts(sheet.rows[0]), 0)
    width = len(headers)
    rows = {
        n: row if len(row) == width else row[:width] + [""] * (width - len(row))
        for n, row in sheet.rows.items()
        if n > last
    }
    return Table(sheet, number, headers, rows)


class _Header(NamedTuple):
    """A row that may be the header."""

    has_position: bool
    roles: int
    wordiness: int
    row: int
    sheet: Sheet

    def merit(self) -> tuple[bool, int, int]:
        return self.has_position, self.roles, self.wordiness


def _header_row(sheet: Sheet, chosen: Mapping[str, str]) -> _Header:
    def as_header(number: int) -> _Header:
        row = sheet.rows[number]
        roles = roles_in(row, chosen)
        is_placed = has_position(roles) and roles != {"geopoint"}
        worded = sum(has_letters(cell_text(cell)) for cell in row)
        wordiness = -sum(map(is_numeric, row)) if is_placed else worded
        return _Header(is_placed, len(roles), wordiness, number, sheet)

    if sheet.geometry:
        return _Header(True, 0, 0, 0, sheet)
    return max(map(as_header, islice(sheet.rows, HEADER_WITHIN)), key=_Header.merit)
