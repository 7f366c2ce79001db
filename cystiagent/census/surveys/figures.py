"""The cells of a table of surveys, brought to one form: counts, shares and ages with units."""

import re
from collections import Counter
from collections.abc import Mapping

from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.codes import Codes, code_key
from cystiagent.census.sheets.vocabulary import word_set
from cystiagent.census.tables.figures import as_per_cent, as_shares, bare_numbers, read_counts
from cystiagent.census.tables.headers import NEGATIVE, POSITIVE, said_in
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import Cell, cell_text, is_numeric, is_unknown, words
from cystiagent.messages import said

_ANSWERS = {
    **v.YES_NO,
    **dict.fromkeys((*POSITIVE, "p", "infected", "detected"), True),
    **dict.fromkeys((*NEGATIVE, "not infected", "not detected", "non reactive"), False),
    **dict.fromkeys(("no reactivo", "nao reagente"), False),
}
_UNDECIDED = word_set("""
    indeterminate inconclusive doubtful equivocal invalid pending indeterminado dudoso pendiente
    inconclusivo duvidoso indetermine douteux
""") | {"not done", "not tested", "no realizado"}
_LONG_UNITS = v.MONTHS | v.YEARS
_TELLING = ("village", "test", "week", "min_age", "max_age")  # what tells two surveys apart
_WITH_PER_CENT = re.compile(r"[\d.,]+ ?%? ?\((\d+ ?/ ?\d+)\)|(\d+ ?/ ?\d+) ?\([\d.,]+ ?%?\)")


def are_individuals(columns: Mapping[str, Column], codes: Codes) -> bool:
    """Whether each row gives the result of one pig or person."""
    answers = columns.get("result") or columns.get("positives")
    if answers is None or columns.keys() & {"tested", "negatives", "share"}:
        return False
    cells = answers.known()
    like_answers = [c for c in cells if _answer(c) is not None or code_key(c) in (0, 1, 2)]
    if any(meaning is not None for meaning in codes.found_in("result", answers).values()):
        return True
    if len(like_answers) <= len(cells) / 2:
        return False
    if "id" in columns or not all(map(is_numeric, like_answers)):
        return True
    telling = [columns[role].name_keys() for role in _TELLING if role in columns]
    rows = Counter(zip(*telling, strict=True))
    return max(rows.values()) > 1


def _answer(cell: Cell) -> bool | None:
    if set(cell_text(cell).strip("()")) == {"+"}:
        return True
    return _ANSWERS.get(cell_text(code_key(cell)))


def individual_counts(columns: Mapping[str, Column], codes: Codes) -> dict[str, Column]:
    """Each pig or person as 0 or 1 positive of 1 tested."""
    column = columns.get("result") or columns["positives"]
    coded = codes.found_in("all", column) | codes.found_in("result", column)
    has_plus = any("+" in cell_text(cell) for cell in column.cells)
    counts: dict[Cell, Cell] = {}
    for cell in set(column.cells):
        answer = coded.get(cell, _answer(cell))
        if has_plus and cell_text(cell).strip("()") in ("-", "\u2212", "\u2013"):
            answer = False
        if answer is not None:
            counts[cell] = float(answer)
        elif is_unknown(cell) or " ".join(words(cell)) in _UNDECIDED:
            counts[cell] = ""
    remedy = said(
        "Each row seems to be one pig or person, so write positive or negative (1 or 0). Or "
        "declare the codes, as in --yes-codes result=1 --no-codes result=2 --missing-codes "
        "result=9. If the rows are counts, name a column with --column tested=HEADER."
    )
    column.refuse((cell not in counts for cell in column.cells), remedy)
    positives = column.replacing(counts)
    return {"positives": positives, "tested": positives.replacing({0.0: 1.0})}


def read_figures(columns: Mapping[str, Column]) -> dict[str, Column]:
    """A `result` is a share here, and negatives give the number tested."""
    read = {"share" if role == "result" else role: column for role, column in columns.items()}
    for role, column in read.items():
        if role in ("share", "positives"):
            read[role] = column = column.holding(map(_counts_alone, column.cells))
        if role in ("sensitivity", "specificity"):
            read[role] = as_shares(column)
        elif role in ("positives", "negatives", "tested"):
            read[role] = _counts(column)
        elif role in ("min_age", "max_age") and (unit := said_in(column.header) & _LONG_UNITS):
            word = "months" if unit & v.MONTHS else "years"
            cells = [f"{cell_text(c)} {word}" if is_numeric(c) else c for c in column.cells]
            read[role] = column.holding(cells)
    negatives = read.pop("negatives", None)
    if negatives and "positives" in read and "tested" not in read:
        pairs = zip(read["positives"].cells, negatives.cells, strict=True)
        sums = [p + n if isinstance(p, float) and isinstance(n, float) else "" for p, n in pairs]
        read["tested"] = negatives.holding(sums)
    if "share" in read:
        read["share"] = _shares(read)
    return read


def _counts_alone(cell: Cell) -> Cell:
    """Of "5/50 (10%)", the counts say it all."""
    both = _WITH_PER_CENT.fullmatch(cell_text(cell))
    return both[1] or both[2] if both else cell


def _counts(column: Column) -> Column:
    """A cell such as 12/410 stays as it is."""
    cells = ["" if "/" in cell_text(cell) else cell for cell in column.cells]
    counts = read_counts(column.holding(cells), said("Give a whole number."))
    pairs = zip(column.cells, counts, strict=True)
    return column.holding(cell if count is None else count for cell, count in pairs)


def _shares(columns: Mapping[str, Column]) -> Column:
    """Counts settle whether 0.8 is a share or per cent. Without them, the header does."""
    column = columns["share"]
    if not columns.keys() >= {"positives", "tested"}:
        return as_shares(column)
    rows = zip(
        bare_numbers(column), columns["positives"].cells, columns["tested"].cells, strict=True
    )
    pairs = [
        (number, positives / tested)
        for number, positives, tested in rows
        if number and isinstance(positives, float) and isinstance(tested, float) and tested
    ]
    if not pairs:
        return as_shares(column)
    miss_as_shares = sum(abs(number - share) for number, share in pairs)
    miss_as_per_cent = sum(abs(number / 100 - share) for number, share in pairs)
    return as_per_cent(column) if miss_as_per_cent < miss_as_shares else column
