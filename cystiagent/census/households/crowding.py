"""Whether each row is a household, with a house's room around it."""

from collections.abc import Collection, Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.codes import code_key
from cystiagent.census.sheets.doubts import Doubts
from cystiagent.census.sheets.headers import header_words
from cystiagent.census.sheets.table import Table
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import cell_text, is_unknown
from cystiagent.messages import stored
from cystiagent.model.village import NEIGHBOUR_RADIUS

_ENOUGH = 5  # rows
_ONE_HOUSE = 4  # metres; in eight villages of Peru, nine houses in ten are over 7 m from any other
_ONE_YARD = 30  # metres between GPS fixes taken at one household
_TOO_NARROW = 30  # metres across a whole village
_APART = 300  # metres to the nearest house, in the median
_ADULT = 15  # years
_LARGE_HOUSEHOLD = 12  # people or pigs, on average
_NOT_HOUSEHOLDS = stored(
    "finding.not-households", "{sign!s}, so the rows seem to be people, pigs or visits."
)
_ONE_ROW_EACH = stored(
    "remedy.one-row-each",
    "Make a sheet with one row for each household, and its numbers of people and pigs.",
)

_TOO_CLOSE = stored(
    "finding.too-close",
    "{total:,} households in {width:.0f} m by {height:.0f} m are too close together, so x and y do "
    "not seem to be metres.",
)
_KILOMETRES = stored("remedy.kilometres", "If they are kilometres, multiply them by 1000.")
_INDIVIDUALS = stored(
    "finding.individuals",
    "{close:,} of {total:,} rows are within {metres} m of another and {sign!s}, so each row seems "
    "to be a person or a pig.",
)
_REPEATED_POSITIONS = stored(
    "note.repeated-positions",
    "{repeats:,} of {total:,} households repeat the position of another. Check that the "
    "coordinates were not rounded, and that no rows are repeated.",
)
_CROWDED = stored(
    "finding.crowded", "{close:,} of {total:,} rows are within {metres} m of another."
)
_HOUSEHOLD_ROWS = stored(
    "remedy.household-rows", "Give one row for each household, in metres or degrees."
)
_NO_NEIGHBOURS = stored(
    "finding.no-neighbours",
    "no house has a neighbour within {metres} m, so the rows may be villages.",
)
_USE_DISTRICT = stored(
    "remedy.use-district", "Add a column headed households, and use the district commands."
)
_HAS_COLUMN = stored("sign.has-column", "there is a column {header!r}")
_NAMES = stored(
    "sign.names-households", "column {header!r} names {households:,} households in {total:,} rows"
)


def judge_crowding(
    table: Table, used: Collection[int], census: pd.DataFrame, in_metres: bool, doubts: Doubts
) -> None:
    """Stop at kilometres, and at a row for each person or pig. Households may share a place."""
    from scipy.spatial import KDTree

    points = census[["x", "y"]].to_numpy()
    places, place, sharing = np.unique(points @ [1, 1j], return_inverse=True, return_counts=True)
    distinct = np.column_stack([places.real, places.imag])
    nearest = KDTree(distinct).query(distinct, k=[2])[0][:, 0]
    close = int(((sharing > 1) | (nearest < _ONE_HOUSE))[place].sum())
    total = len(points)
    crowded = total >= _ENOUGH and close > total / 2
    width, height = np.ptp(np.quantile(distinct, [0.05, 0.95], axis=0), axis=0)
    narrow = len(distinct) >= _ENOUGH and max(width, height) < _TOO_NARROW

    if crowded and narrow and in_metres and (distinct % 1).any():
        width, height = np.ptp(points, axis=0)
        doubts.stop(_TOO_CLOSE.format(total=total, width=width, height=height), _KILOMETRES)
    elif sign := _repeated_household(table, used, points):
        doubts.stop(_NOT_HOUSEHOLDS.format(sign=sign), _ONE_ROW_EACH)
    elif crowded and (sign := _of_individuals(table, census, sharing[place])):
        finding = _INDIVIDUALS.format(close=close, total=total, metres=_ONE_HOUSE, sign=sign)
        doubts.stop(finding, _ONE_ROW_EACH)
    elif (repeats := total - len(places)) > total / 4:
        doubts.notes.append(_REPEATED_POSITIONS.format(repeats=repeats, total=total))
    elif crowded:
        doubts.note(_CROWDED.format(close=close, total=total, metres=_ONE_HOUSE), _HOUSEHOLD_ROWS)
    elif total >= _ENOUGH and nearest.min() > NEIGHBOUR_RADIUS and np.median(nearest) > _APART:
        doubts.note(_NO_NEIGHBOURS.format(metres=NEIGHBOUR_RADIUS), _USE_DISTRICT)


def judge_unplaced(table: Table, used: Collection[int], has_sizes: bool, doubts: Doubts) -> None:
    """Without positions, only the other columns can show a row for each person or pig."""
    total = len(table.rows)
    if total < _ENOUGH:
        return
    personal = _personal_columns(table)
    signs = []
    is_grave = False
    for column in _household_columns(table, used):
        names = column.known()
        households = len(set(names))
        # A few answers, such as brick and mud, do not name households.
        if max(3, total / _LARGE_HOUSEHOLD) <= households <= len(names) - total / 4:
            signs.append(
                _NAMES.format(header=column.header, households=households, total=len(names))
            )
            # Namesakes are scattered, where the rows of one household follow each other.
            runs = len(list(groupby(names)))
            is_grave |= bool(personal) and runs < 1.25 * households
    if personal and not has_sizes:
        signs.append(_HAS_COLUMN.format(header=personal[0].header))
        is_grave |= any(map(_has_children, personal))
    if signs:
        doubts.judge(_NOT_HOUSEHOLDS.format(sign=signs[0]), _ONE_ROW_EACH, is_grave)


def _has_children(column: Column) -> bool:
    """Those who answer for a household are adults. "Age of oldest pig" is not the row's own."""
    said = set(header_words(column.header))
    if not said & v.AGE or said - v.AGE - v.YEARS - v.MONTHS - v.FILLER:
        return False
    ages = [age for age in map(code_key, column.cells) if isinstance(age, float)]
    return sum(0 < age < _ADULT for age in ages) > len(ages) / 20


def _personal_columns(table: Table) -> list[Column]:
    asked = enumerate(set(header_words(header)) for header in table.headers)
    return [table.column(n) for n, said in asked if said & v.INDIVIDUAL and not said & v.RESPONDENT]


def _household_columns(table: Table, used: Collection[int]) -> Iterator[Column]:
    """The columns that name a household or its owner."""
    subject = v.HOUSEHOLD - v.SHARED_DWELLING | v.OWNER
    for place, header in enumerate(table.headers):
        said = set(header_words(header.rpartition("/")[2]))
        if place not in used and said & subject and said <= subject | v.LABEL | v.NAME | v.FILLER:
            yield table.column(place)


def _repeated_household(table: Table, used: Collection[int], points: np.ndarray) -> str | None:
    """A column that names a household or owner, and whose repeats lie at one house."""
    if len(points) < _ENOUGH:
        return None
    for column in _household_columns(table, used):
        known = np.array([not is_unknown(cell) for cell in column.cells])
        names = np.array([cell_text(cell) for cell in column.known()], dtype=object)
        spots = pd.DataFrame(points[known])
        groups = spots.groupby(names)
        if not 1 < groups.ngroups <= len(spots) - len(points) / 4:
            continue
        repeated = groups[0].transform("size").to_numpy() > 1
        within = np.median(np.hypot(*(spots - groups.transform("mean")).to_numpy()[repeated].T))
        overall = np.median(np.hypot(*(spots - spots.mean()).to_numpy().T))
        if within < min(_ONE_YARD, overall / 5):
            return _NAMES.format(header=column.header, households=groups.ngroups, total=len(spots))
    return None


def _of_individuals(table: Table, census: pd.DataFrame, sharing: np.ndarray) -> str | None:
    """What shows that rows at one place are its people or pigs, and not its households."""
    for role, sign in (
        ("humans", stored("sign.rows-as-humans", "most places have as many rows as humans")),
        ("pigs", stored("sign.rows-as-pigs", "most places have as many rows as pigs")),
    ):
        if role in census and ((census[role] == sharing) & (sharing > 1)).sum() > len(census) / 2:
            return sign
    personal = _personal_columns(table)
    return _HAS_COLUMN.format(header=personal[0].header) if personal else None
