"""Headers of two rows, in which a merged cell stands over several columns."""

from collections.abc import Sequence
from itertools import zip_longest

from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.headers import POSITION_PARTS, role_of
from cystiagent.formats.sheet import Cell, Sheet, cell_text, has_digit, is_numeric, words


def stacked_headers(sheet: Sheet, number: int) -> tuple[list[str], int]:
    """The headers of a row, joined with a second row of them, and the last row that they take."""
    above, row, below = (header_texts(sheet.rows.get(number + step, [])) for step in (-1, 0, 1))
    if _are_subheadings(row, below):
        return _joined(row, below), number + 1
    if _are_groups(above, row):
        return _joined(above, row), number
    return row, number


def header_texts(row: Sequence[Cell]) -> list[str]:
    return [" ".join(cell_text(cell).split()) for cell in row]


def _are_subheadings(row: list[str], below: list[str]) -> bool:
    """Words under the empty part of a merged cell, and no position, so not a household."""
    pairs = list(zip_longest(row, below, fillvalue=""))
    return (
        any(lower and not upper for upper, lower in pairs)
        and not any(map(is_numeric, below))
        and not has_digit(below[0])
        and not any(
            has_digit(lower) for upper, lower in pairs if role_of(upper, True) in POSITION_PARTS
        )
        and not any(lower for upper, lower in pairs if role_of(upper) == "id")
    )


def _are_groups(above: list[str], row: list[str]) -> bool:
    """A title starts at the left and has no gaps. Groups stand over their columns."""
    if any(is_numeric(text) or text.endswith(":") for text in above):
        return False
    pairs = [pair for pair in zip_longest(above, row, fillvalue="") if any(pair)]
    last = max((place for place, (upper, _) in enumerate(pairs) if upper), default=0)
    return last > 0 and not all(map(all, pairs[: last + 1]))


def _joined(uppers: list[str], lowers: list[str]) -> list[str]:
    headers, group = [], ""
    for upper, lower in zip_longest(uppers, lowers, fillvalue=""):
        group = (upper or group) if lower else ""
        headers.append(_under(group, lower) if lower else upper)
    return headers


def _under(group: str, header: str) -> str:
    """The group is kept where it changes the meaning, as Infected does over Pigs."""
    both = f"{group} {header}".strip()
    alone, together = role_of(header), role_of(both)
    narrows = alone in ("humans", "pigs") and v.SUBSET.intersection(words(group))
    if narrows or together not in (None, alone) or (role_of(group) and not alone):
        return both
    return header
