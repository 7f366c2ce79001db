"""Telling a row of totals from a village, by its label or because the figures add up."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np

from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.doubts import Doubts
from cystiagent.census.sheets.table import Table
from cystiagent.census.sheets.vocabulary import word_set
from cystiagent.census.tables.figures import rough_counts
from cystiagent.formats.sheet import Cell, cell_text, listed, name_key, named_rows, words
from cystiagent.messages import stored

_TOTAL = v.TOTAL | word_set("subtotals subtotales subtotais")
_AREA = word_set("""
    district distrito province provincia region regiao department departamento departement
    municipality municipio municipalidad commune comuna county subcounty ward canton parish
    parroquia freguesia arrondissement wilaya kata
""")
# Alone, these are labels. Soma, Suma and Media are also villages, so their figures decide.
_WHOLE = word_set("""
    mean average promedio moyenne sum somme overall all combined ensemble todos todas tous toutes
""")
_IN_A_LABEL = v.SUMMARY | v.FILLER | v.VILLAGE | _WHOLE | _AREA
_IN_A_LABEL |= word_set("general geral villages communities caserios comunidades localidades")
_ENOUGH = 3  # villages, whose sum another would seldom equal by chance
_ENOUGH_IF_ROUNDED = 8  # likewise, if all figures are in tens

_SUM_OF_ROWS = stored(
    "finding.sum-of-rows", "{rows!s}: the households of {listed!s} are the sum of other rows."
)
_LARGER_AREA = stored(
    "finding.larger-area", "{rows!s}: {listed!s} seems to be larger than a village."
)
_LABEL_TOTAL = stored(
    "remedy.label-total", "If it is a total, delete the row or write Total before its name."
)


def is_total(cell: Cell) -> bool:
    said = set(words(cell))
    return bool(said & _TOTAL or (said & _WHOLE and said <= _IN_A_LABEL))


def totals_beside_census(
    table: Table, village: int, summed: Sequence[int], known: Collection[str]
) -> set[int]:
    """The rows that name no village of the census, but a larger area or a sum of other rows."""
    names = _names(table, village)
    strange = {n for n, name in names.items() if name and name_key(name) not in known}
    areas = set() if any(map(_is_area, known)) else {n for n in strange if _is_area(names[n])}
    figures = _figures(table.without(areas), summed)
    return areas | _sums_of_blocks(figures, (strange - areas) | _gaps(names), ())


def totals_among_villages(
    table: Table, village: int, summed: Sequence[int], doubts: Doubts
) -> set[int]:
    """The totals of a table that stands for the census. Its first summed column is the sizes."""
    names, figures = _names(table, village), _figures(table, summed)
    areas = _few({n for n, name in names.items() if _is_area(name)}, names)
    capitals = _few({n for n, name in names.items() if name.isupper()}, names, 1 / 2)
    summaries = {n for n, name in names.items() if name and v.SUMMARY.issuperset(words(name))}
    marked = areas | summaries | _gaps(names)
    totals = _sums_of_blocks(figures, marked, areas)
    totals = totals or _sums_in_capitals(figures, capitals, marked, areas)
    sizes = [row[0] for n, row in figures.items() if n not in totals and n not in summaries]
    if (last := max(names)) in summaries and sizes and abs(figures[last][0] - np.mean(sizes)) < 1:
        totals.add(last)
    figures = {number: row for number, row in figures.items() if number not in totals}
    return totals | _unmarked_totals(table, names, figures, areas - totals, doubts)


def _sums_in_capitals(
    figures: Mapping[int, np.ndarray], capitals: set[int], marked: set[int], areas: set[int]
) -> set[int]:
    """Capitals may be only a habit of typing, unless most such rows add up."""
    totals = _sums_of_blocks(figures, marked | capitals, areas)
    is_pattern = len(totals) > 1 and len(totals & capitals) > len(capitals) / 2
    is_whole_table = totals == _heads_of_blocks({n: row[0] for n, row in figures.items()})
    return totals if is_pattern or is_whole_table else set()


def _unmarked_totals(
    table: Table,
    names: Mapping[int, str],
    figures: Mapping[int, np.ndarray],
    areas: set[int],
    doubts: Doubts,
) -> set[int]:
    """A village may equal a sum by chance, so without a second sign the user is asked."""
    sizes = {number: row[0] for number, row in figures.items()}
    heads = _heads_of_blocks(sizes)
    if heads and _is_confirmed(table, figures, heads):
        return heads
    others = [size for number, size in sizes.items() if number not in areas]
    largest = max(others, default=np.inf)
    finding = _SUM_OF_ROWS
    if heads:
        is_rounded = _are_rounded(sizes.values())
        is_grave = len(sizes) - len(heads) >= (_ENOUGH_IF_ROUNDED if is_rounded else _ENOUGH)
    elif heads := {number for number in areas if sizes[number] > largest}:
        finding = _LARGER_AREA
        # A Comuna or Cantón may be just the largest village, unless it could hold the others.
        is_grave = sum(sizes[number] for number in areas) > 0.9 * sum(others)
    else:
        heads, is_grave = _lone_subtotals(figures), False
    if heads:
        rows = sorted(heads)
        finding = finding.format(rows=named_rows(rows), listed=listed([names[n] for n in rows]))
        doubts.judge(finding, _LABEL_TOTAL, is_grave)
    return set()


def _lone_subtotals(figures: Mapping[int, np.ndarray]) -> set[int]:
    """Rows that sum a few rows just above or below them, in each figure that they give.

    One figure often does so by chance, so it must be the largest, or its block must end the table.
    If all figures are in tens, it must do both.
    """
    if not figures:
        return set()
    rows = np.array(list(figures.values()))
    running = np.vstack([np.zeros_like(rows[0]), rows.cumsum(axis=0)])
    edge_at = {households: edge for edge, households in enumerate(running[:, 0])}
    largest = rows[:, 0].max()
    is_enough = all if _are_rounded(rows[:, 0]) else any
    subtotals = set()
    for place, (number, row) in enumerate(figures.items()):
        for start, direction in ((place, -1), (place + 1, 1)):
            end = edge_at.get(running[start, 0] + direction * row[0])
            if end is None or not row[0] or abs(end - start) < _ENOUGH:
                continue
            agrees = (abs(running[end] - running[start]) == row)[row > 0].all()
            signs = [row[0] == largest, end in (0, len(rows))]
            if agrees and (row[1:].any() or is_enough(signs)):
                subtotals.add(number)
    return subtotals


def _are_rounded(sizes: Iterable[float]) -> bool:
    return not any(size % 10 for size in sizes)


def _names(table: Table, village: int) -> dict[int, str]:
    return {number: cell_text(row[village]) for number, row in table.rows.items()}


def _figures(table: Table, summed: Sequence[int]) -> dict[int, np.ndarray]:
    columns = np.array([rough_counts(table.column(place)) for place in summed])
    return dict(zip(table.rows, columns.T, strict=True)) if summed else {}


def _is_area(name: str) -> bool:
    return not _AREA.isdisjoint(words(name))


def _few(rows: set[int], names: Mapping[int, str], most: float = 2 / 3) -> set[int]:
    """What most rows have in common does not set any apart."""
    return rows if len(rows) < most * len(names) else set()


def _gaps(names: Mapping[int, str]) -> set[int]:
    """Many empty names are merged cells."""
    return _few({number for number, name in names.items() if not name}, names, 1 / 2)


def _sums_of_blocks(
    figures: Mapping[int, np.ndarray], marked: Collection[int], areas: Collection[int]
) -> set[int]:
    """The marked rows that sum all unmarked ones up to another marked row, or to either end.

    Only one of the `areas` may be the sum of a single row. A total may leave figures out, so
    the first figure must agree, and any other that it gives.
    """
    if not figures or not marked:
        return set()
    running, parts = np.zeros_like(next(iter(figures.values()))), 0
    edges, at = {running[0]: (running, parts)}, {}
    for number, row in figures.items():
        if number in marked:
            at[number] = edges[running[0]] = (running, parts)
        else:
            running, parts = running + row, parts + 1
    edges[running[0]] = (running, parts)
    totals = set()
    for number, (here, before) in at.items():
        row, fewest = figures[number], 1 if number in areas else 2
        for end in edges.keys() & {here[0] - row[0], here[0] + row[0]}:
            there, count = edges[end]
            agrees = number in areas or (abs(there - here) == row)[row > 0].all()
            if row[0] and agrees and abs(count - before) >= fewest:
                totals.add(number)
    return totals


def _heads_of_blocks(sizes: Mapping[int, float]) -> set[int]:
    """Rows that each sum a block beside them, if the blocks take up the whole table."""
    for rows in (list(sizes), list(sizes)[::-1]):
        if heads := _leading_sums(rows, sizes):
            return heads
        for grand, rest in ((rows[:1], rows[1:]), (rows[-1:], rows[:-1])):
            heads = _leading_sums(rest, sizes)
            if heads and sizes[grand[0]] == sum(sizes[number] for number in heads):
                return {*heads, *grand}
    return set()


def _leading_sums(rows: Sequence[int], sizes: Mapping[int, float]) -> set[int]:
    heads, left = set(), 0.0
    for number in rows:
        if left == 0:
            heads.add(number)
            left = sizes[number]
        else:
            left -= sizes[number]
    return heads if left == 0 and 3 * len(heads) <= len(rows) else set()


def _is_confirmed(table: Table, figures: Mapping[int, np.ndarray], heads: set[int]) -> bool:
    """Whether a second column adds up too, or only the sums lack what every village has."""
    parts = [number for number in figures if number not in heads]
    sizes, *others = np.array([figures[number] for number in parts]).T
    for place, other in enumerate(others, 1):
        # People that were reckoned from the households add up whenever those do.
        is_independent = np.ptp(other / np.maximum(sizes, 1)) > 0.1
        sums = _heads_of_blocks({number: row[place] for number, row in figures.items()})
        if is_independent and sums == heads:
            return True
    return len(parts) >= _ENOUGH and any(
        all(table.rows[n][place] == "" for n in heads)
        and all(table.rows[n][place] != "" for n in parts)
        for place in range(len(table.headers))
    )
