"""What to tell the user about how a district's villages were read and placed."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from cystiagent.census.positions.layouts import LAYOUT_NOTE, lacks_gps
from cystiagent.formats.sheet import listed
from cystiagent.messages import nstored, stored
from cystiagent.model.village import Village

_FEW = 3  # villages with like notes, each of which is still given
_FAR = 300_000  # metres from the middle of the district


def each_once(villages: Sequence[Village]) -> list[str]:
    """The villages' notes. Those that differ only in their figures count as one."""
    alike = defaultdict(list)
    for village in villages:
        for note in (note for note in village.notes if note != LAYOUT_NOTE):
            form = re.sub(r"(rows? )?\d[\d,. ]*(and \d[\d,]* more)?", "", note)
            alike[form].append((village.name, note))
    notes = []
    for group in alike.values():
        names, texts = zip(*group, strict=True)
        if len(set(texts)) == 1:
            where = nstored(
                "note", "Village {listed!s}: {note!s}", "Villages {listed!s}: {note!s}", len(names)
            )
            notes.append(where.format(listed=listed(names), note=texts[0]))
        elif len(group) <= _FEW:
            notes += [
                stored("note", "Village {name}: {note!s}").format(name=name, note=note)
                for name, note in group
            ]
        else:
            name, note = group[0]
            notes.append(
                stored("note", "Village {name}: {note!s} Likewise in {listed!s}.").format(
                    name=name, note=note, listed=listed(names[1:])
                )
            )
    return notes


def place_notes(villages: Sequence[Village], centres: np.ndarray | None) -> Iterator[str]:
    if unmapped := [village.name for village in villages if lacks_gps(village)]:
        if len(unmapped) == len(villages):
            yield stored(
                "note",
                "The households' positions are synthetic in every village. Ring strategies depend "
                "on the layout, so their results are only a guide until the houses are mapped.",
            )
        else:
            yield stored(
                "note",
                "The households' positions are synthetic in {listed!s}. Ring strategies depend on "
                "the layout, so their results are only a guide until the houses are mapped.",
            ).format(listed=listed(unmapped))
    if centres is None:
        yield (
            stored(
                "note",
                "Not every village's place is known, so each counts as equally near to all "
                "others. To change that, give each a latitude and longitude in the table of "
                "villages.",
            )
        )
        return
    distances = np.hypot(*(centres - np.median(centres, axis=0)).T)
    if far := [one.name for one, metres in zip(villages, distances, strict=True) if metres > _FAR]:
        km = _FAR // 1000
        yield stored(
            "note", "Over {km} km from the others: {listed!s}. Check the positions."
        ).format(km=km, listed=listed(far))
