"""The households' ids."""

import re
from collections import Counter

from cystiagent.formats.column import Column
from cystiagent.formats.sheet import cell_text, named_rows
from cystiagent.messages import said, stored

_BLANK_IDS = stored(
    "note.blank-ids", "There is no id in {rows!s}, so the row number stands for it."
)
_SHARED_IDS = stored(
    "note.shared-ids", "The villages share ids, so each id starts with its village: {example}."
)
_MORE_REPEATS = said(" ({count:,} ids are repeated)")


def read_ids(column: Column, villages: list[str] | None, notes: list[str]) -> list[str]:
    """Ids are text as written, so 007 and NA are both ids. Joined `villages` may share some."""
    ids = [cell_text(cell) for cell in column.cells]
    if all(re.fullmatch(r"(\d+[.,]0)?", text) for text in ids):  # whole numbers saved as floats
        ids = [text[:-2] for text in ids]
    if blank := column.marked_rows(not text for text in ids):
        notes.append(_BLANK_IDS.format(rows=named_rows(blank)))
        ids = [text or f"row-{row}" for row, text in zip(column.rows, ids, strict=True)]
    if villages and len(set(ids)) < len(ids):
        ids = [f"{village}-{text}" for village, text in zip(villages, ids, strict=True)]
        notes.append(_SHARED_IDS.format(example=ids[0]))
    repeated = [text for text, count in Counter(ids).items() if count > 1]
    shown = set(repeated[:4])
    others = _MORE_REPEATS.format(count=len(repeated)) if len(repeated) > len(shown) else ""
    remedy = said(
        "Each household needs one row and its own id{others}. Mend the duplicates, or name the "
        "right column with --column id=HEADER. If every row is another household, number them with "
        "--column id=.",
        others=others,
    )
    column.refuse((text in shown for text in ids), remedy)
    return ids
