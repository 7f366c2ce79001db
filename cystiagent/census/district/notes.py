"""What to tell the user about how a district's villages were read and placed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from cystiagent.census.positions.layouts import LAYOUT_NOTE, lacks_gps
from cystiagent.formats.sheet import listed
from cystiagent.messages import Message, id_of, nstored, stored
from cystiagent.model.village import Village

_FEW = 3  # villages with like notes, each of which is still given
_FAR = 300_000  # metres from the middle of the district

_OF_VILLAGE_LIKEWISE = stored(
    "note.of-village-likewise", "Village {name}: {note!s} Likewise in {listed!s}."
)
_VILLAGES_FAR = stored(
    "note.villages-far", "Over {km} km from the others: {listed!s}. Check the positions."
)


def each_once(villages: Sequence[Village]) -> Iterator[str]:
    """The villages' notes. Those that differ only in their figures count as one."""
    alike = defaultdict(list)
    for village in villages:
        for note in village.notes:
            if id_of(note) != LAYOUT_NOTE.id:
                alike[_form(note)].append((village.name, note))
    for group in alike.values():
        names, notes = zip(*group, strict=True)
        if len(set(notes)) == 1:
            yield nstored(
                "note.of-villages",
                "Village {listed!s}: {note!s}",
                "Villages {listed!s}: {note!s}",
                len(names),
                listed=listed(names),
                note=notes[0],
            )
        elif len(group) <= _FEW:
            for name, note in group:
                yield stored("note.of-village", "Village {name}: {note!s}", name=name, note=note)
        else:
            yield _OF_VILLAGE_LIKEWISE.format(
                name=names[0], note=notes[0], listed=listed(names[1:])
            )


def _form(note: object) -> tuple[object, ...]:
    """What a note says and of which column, without its rows and figures."""
    if not isinstance(note, Message) or note.id.startswith(("rows.", "list.")):
        return ()
    return note.id, note.arguments.get("header"), *map(_form, note.arguments.values())


def place_notes(villages: Sequence[Village], centres: np.ndarray | None) -> Iterator[str]:
    if unmapped := [village.name for village in villages if lacks_gps(village)]:
        if len(unmapped) == len(villages):
            yield stored(
                "note.synthetic-everywhere",
                "The households' positions are synthetic in every village. Ring strategies depend "
                "on the layout, so their results are only a guide until the houses are mapped.",
            )
        else:
            yield stored(
                "note.synthetic-in-villages",
                "The households' positions are synthetic in {listed!s}. Ring strategies depend on "
                "the layout, so their results are only a guide until the houses are mapped.",
                listed=listed(unmapped),
            )
    if centres is None:
        yield stored(
            "note.places-unknown",
            "Not every village's place is known, so each counts as equally near to all others. To "
            "change that, give each a latitude and longitude in the table of villages.",
        )
        return
    distances = np.hypot(*(centres - np.median(centres, axis=0)).T)
    if far := [village.name for village in compress(villages, distances > _FAR)]:
        yield _VILLAGES_FAR.format(km=_FAR // 1000, listed=listed(far))
