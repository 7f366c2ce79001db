"""The households' ids."""

import re
from collections import Counter

from cystiagent.formats.column import Column
from cystiagent.formats.sheet import cell_text, named_rows
from cystiagent.messages import said, stored


def read_ids(column: Column, villages: list[str] | None, notes: list[str]) -> list[str]:
    """Ids are text as written, so 007 and NA are both ids. Joined `villages` may share some."""
    ids = [cell_text(cell) for cell in column.cells]
    if all(re.fullmatch(r"(\d+[.,]0)?", text) for text in ids):  # whole numbers saved as floats
        ids = [text[:-2] for text in ids]
    if blank := column.marked_rows(not text for text in ids):
        note = stored(
            "note.blank-ids",
            "There is no id in {rows!s}, so the row number stands for it.",
            rows=named_rows(blank),
        )
        notes.append(note)
        ids = [text or f"row-{row}" for row, text in zip(column.rows, ids, strict=True)]
    if villages and len(set(ids)) < len(ids):
        ids = [f"{village}-{text}" for village, text in zip(villages, ids, strict=True)]
        note = stored(
            "note.shared-ids",
            "The villages share ids, so each id starts with its village: {example}.",
            example=ids[0],
        )
        notes.append(note)
    repeated = [text for text, count in Counter(ids).items() if count > 1]
    shown = set(repeated[:4])
    others = (
        said(" ({count:,} ids are repeated)", count=len(repeated))
        if len(repeated) > len(shown)
        else ""
    )
    remedy = said(
        "Each household needs one row and its own id{others}. Mend the duplicates, or name the "
        "right column with --column id=HEADER. If every row is another household, number them with "
        "--column id=.",
        others=others,
    )
    column.refuse((text in shown for text in ids), remedy)
    return ids
