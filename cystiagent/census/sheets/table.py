"""Finding the census in a sheet: its header and what lies under it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from cystiagent.census.sheets.headers import has_position, loose_role_of, role_of
from cystiagent.census.sheets.stacked import header_texts, stacked_headers
from cystiagent.checks.names import known_name
from cystiagent.errors import InputError
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import Cell, Sheet, cell_text, has_letters, is_numeric, listed, words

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
        return Column(self.headers[place], cells, list(self.rows))

    def place_of(self, header: str) -> int:
        """Where the column that the user named is."""
        if header not in self.headers:
            alike = [each for each in self.headers if each and words(each) == words(header)]
            named = [each for each in self.headers if each]
            header = alike[0] if len(alike) == 1 else known_name(header, named, "column")
        if self.headers.count(header) > 1:
            raise InputError(f"more than one column is headed {header!r}. Rename one.")
        return self.headers.index(header)

    def has(self, header: str) -> bool:
        return any(is_same_header(each, header) for each in self.headers)

    def other_headers(self, used: Collection[int]) -> tuple[str, ...]:
        others = (header for place, header in enumerate(self.headers) if place not in used)
        return tuple(header for header in others if header and header != self.sheet.key)

    def listed_headers(self) -> str:
        return listed([repr(header) for header in self.headers if header], 20)

    def keeping(self, numbers: Sequence[int]) -> "Table":
        return replace(self, rows={number: self.rows[number] for number in numbers})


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
    headed = [(sheet, *_header_row(sheet, chosen)) for sheet in sheets if sheet.rows]
    if not headed:
        raise InputError(
            "it is empty. A census needs a header and one row for each household, "
            "or a layer of points or outlines."
        )
    located = [each for each in headed if each[1][0] and each[2] < max(each[0].rows)]
    located = [each for each in located if each[0].geometry] or located
    if unplaced and not located:
        located = [each for each in headed if each[1][1] and each[2] < max(each[0].rows)]
    if len(located) > 1:
        names = listed([repr(sheet.name) for sheet, _, _ in located])
        raise InputError(f"the sheets {names} each hold a census. Choose one with --sheet.")
    sheet, _, number = max(located or headed, key=lambda each: each[1])
    return table_under(sheet, number)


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


def _header_row(sheet: Sheet, chosen: Mapping[str, str]) -> tuple[tuple[bool, int, int], int]:
    def merit(number: int) -> tuple[bool, int, int]:
        row = sheet.rows[number]
        roles = roles_in(row, chosen)
        if has_position(roles) and roles != {"geopoint"}:
            return True, len(roles), -sum(map(is_numeric, row))
        return False, len(roles), sum(has_letters(cell_text(cell)) for cell in row)

    if sheet.geometry:
        return (True, 0, 0), 0
    number = max(islice(sheet.rows, HEADER_WITHIN), key=merit)
    return merit(number), number
