"""Deciding which column gives what."""

from collections import defaultdict
from collections.abc import Mapping

from cystiagent.census.households.choices import separate_options
from cystiagent.census.positions.angles import is_geopoint
from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.codes import Codes, code_key
from cystiagent.census.sheets.doubts import option
from cystiagent.census.sheets.headers import (
    POSITION_PARTS,
    POSITION_ROLES,
    header_words,
    loose_role_of,
    role_of,
    role_of_cut,
)
from cystiagent.census.sheets.table import Table
from cystiagent.errors import InputError
from cystiagent.formats.sheet import cell_text, has_digit, is_numeric, named_rows, words
from cystiagent.formats.wording import in_words
from cystiagent.messages import said, stored

_ENOUGH_TO_DOUBT = 5  # herds of one pig, and none larger, before "pigs" may mean yes or no

_CONSTANT_ID = stored(
    "note.constant-id", "Column {header!r} is {value} in every row, so it is not used as the id."
)
_NO_KNOWN_HEADER = said(
    "no header is known in {where}: {headers}. Add a header, or name a column, as in --column "
    "id=HEADER."
)
_NO_POSITIONS = said(
    "a census needs columns x and y (metres), or latitude and longitude. The header seems to be "
    "{where}: {headers}. Add a header, or name the two columns, as in --column x=HEADER --column "
    "y=HEADER, or --column latitude=HEADER --column longitude=HEADER. If no positions were taken, "
    "give --synthetic-layout."
)


class NoPositions(InputError):
    """No columns give the households' positions."""


def assign_roles(
    table: Table, chosen: Mapping[str, str], codes: Codes, notes: list[str], unplaced: bool = False
) -> tuple[dict[str, int], list[int]]:
    """The place of each role's column, and of all columns that name the village.

    `chosen` overrides every guess; an empty header there means that no column has that role.
    If households may be `unplaced`, no column needs to give a position.
    """
    given = {role: table.place_of(header) for role, header in chosen.items() if header}
    for place in given.values():
        if len(both := [role for role in given if given[role] == place]) > 1:
            raise InputError(
                "column {header!r} is given for {listed}. Keep one.",
                field="columns",
                header=table.headers[place],
                listed=in_words(both),
            )
    found = _candidates(table, set(given.values()))
    separate_options(table, found, chosen, notes)
    if "id" not in chosen:
        _drop_constant_ids(table, found["id"], notes)
    if "pigs" not in chosen:
        _separate_pig_owners(table, found, codes)
    found = {role: places for role, places in found.items() if places and role not in chosen}
    found |= {role: [place] for role, place in given.items()}
    position = _position_roles(table, found, given, unplaced)
    for role in set(POSITION_PARTS) - set(position):
        found.pop(role, None)
    villages = found.pop("village", [])
    return {role: table.only_column(role, places) for role, places in found.items()}, villages


def _candidates(table: Table, taken: set[int]) -> dict[str, list[int]]:
    odk = any(header.endswith(("-instanceID", "-Latitude")) for header in table.headers)
    free = {place: header for place, header in enumerate(table.headers) if place not in taken}
    found: dict[str, list[int]] = defaultdict(list)
    for place, header in free.items():
        longest = table.sheet.header_bytes
        cut = longest and len(header.encode()) >= longest
        if role := role_of_cut(header) if cut else role_of(header, odk):
            found[role].append(place)
    for role in ("latitude", "longitude"):
        found[role] = found[role] or [p for p in free if loose_role_of(free[p]) == role]
    # A bare N is the northing beside a bare E, and otherwise a row number.
    for role, letter in (("x", "e"), ("y", "n")):
        fuller = [place for place in found[role] if words(free[place]) != [letter]]
        paired = role == "x" or any(words(header) == ["e"] for header in free.values())
        found[role] = fuller or (found[role] if paired else [])
    found["geopoint"] = [
        place for place in found["geopoint"] if any(map(is_geopoint, table.column(place).cells))
    ]
    found["id"] = [place for place in found["id"] if table.column(place).is_filled()]
    return found


def _drop_constant_ids(table: Table, places: list[int], notes: list[str]) -> None:
    """ArcGIS gives a new layer a column Id, which is 0 throughout."""
    for place in list(places):
        column = table.column(place)
        cells = column.cells
        if len(cells) > 2 and cells.count(cells[0]) == len(cells):
            places.remove(place)
            notes.append(_CONSTANT_ID.format(header=column.header, value=cell_text(cells[0])))


def _separate_pig_owners(table: Table, found: dict[str, list[int]], codes: Codes) -> None:
    """A column about pigs may count them, or only say whether there are any."""
    options = set(found["pig_owner"])
    for place in list(found["pigs"]):
        column = codes.emptied("pigs", table.column(place))
        asked = set(header_words(column.header))
        if asked & (v.HOW_MANY | v.HEADS):
            continue
        known = set(column.known())
        answers = {" ".join(words(cell)) for cell in known}
        worded = bool(known) and not any(map(is_numeric, known)) and "no" not in asked
        coded = answers <= {"0", "1"} or answers == {"1", "2"}
        undeclared = known - codes.found_in("pig_owner", column).keys()
        asks_whether = bool(asked & v.HAS) and all(code_key(c) in (0, 1, 2) for c in undeclared)
        if worded or asks_whether or (coded and known and len(found["pigs"]) > 1):
            found["pigs"].remove(place)
            # A question of its own says more than an option of another.
            found["pig_owner"] = [p for p in found["pig_owner"] if p not in options] + [place]
        elif coded and sum(cell in ("1", 1.0) for cell in column.cells) >= _ENOUGH_TO_DOUBT:
            raise InputError(
                "column {header!r} holds only {listed}, which may be counts or yes and no. Say "
                "which with {as_counts} or {as_answers}.",
                field="columns",
                header=column.header,
                listed=in_words(sorted(answers)),
                as_counts=option("--column", "pigs", column.header),
                as_answers=option("--column", "pig_owner", column.header),
            )


def _position_roles(
    table: Table, found: Mapping[str, list[int]], given: Mapping[str, int], unplaced: bool
) -> tuple[str, ...]:
    """Of several kinds of position: the one the user named, else the fullest, else degrees."""
    named = [roles for roles in POSITION_ROLES if given.keys() & set(roles)]
    if len(named) > 1:
        raise InputError(
            "--column names two kinds of position. Keep x and y, latitude and longitude, or "
            "geopoint.",
            field="columns",
        )
    if complete := [roles for roles in named or POSITION_ROLES if found.keys() >= set(roles)]:
        return max(
            complete, key=lambda roles: sum(map(has_digit, table.column(found[roles[0]][0]).cells))
        )
    if unplaced and not named and found.keys() - set(POSITION_PARTS):
        return ()
    where = named_rows([table.header_row])
    if table.sheet.name:
        where = said("sheet {name!r}, {where}", name=table.sheet.name, where=where)
    headers = table.listed_headers()
    if unplaced and not named:
        raise InputError(_NO_KNOWN_HEADER.format(where=where, headers=headers), field="columns")
    raise NoPositions(_NO_POSITIONS.format(where=where, headers=headers), field="columns")
