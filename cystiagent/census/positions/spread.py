"""Whether the positions look like one village."""

import numpy as np

from cystiagent.census.sheets.doubts import Doubts
from cystiagent.errors import InputError
from cystiagent.formats.sheet import listed, named_rows
from cystiagent.messages import stored

_OUTLYING = 950  # metres of empty land before houses are worth a note
_OTHER_VILLAGE = 3_000  # metres of empty land between villages
_FAILED_FIX = 20_000  # metres
_SMALLEST_VILLAGE = 10  # households

_LIKE_A_FAILED_FIX = stored(
    "finding.failed-fix",
    "{rows!s}: up to {km:,.0f} km from the other households, like a failed GPS fix or a typing "
    "slip.",
)
_CORRECT_POSITION = stored("remedy.correct-position", "Correct the position, or delete the row.")
_OUTLYING_HOUSES = stored(
    "note.outlying-houses", "Kept {rows!s}, up to {km:.1f} km from the rest of the village."
)


def check_spread(
    points: np.ndarray,
    rows: list[int],
    one_village: bool,
    villages: list[str] | None,
    doubts: Doubts,
) -> None:
    """Stop at failed GPS fixes and second villages. `one_village` vouches for distant hamlets."""
    if np.hypot(*(points - np.median(points, axis=0)).T).max() < _OUTLYING:
        return
    numbers = np.array(rows)
    group, size, gap = _groups(points, _OTHER_VILLAGE)
    small = size < _SMALLEST_VILLAGE
    lost = small & (gap > _FAILED_FIX)
    if villages and one_village:  # a small village may lie far from those that it is joined to
        names = np.array(villages)
        lost &= np.isin(names, names[~lost])
    if lost.any():
        km = gap[lost].max() / 1000
        finding = _LIKE_A_FAILED_FIX.format(rows=named_rows(numbers[lost].tolist()), km=km)
        doubts.stop(finding, _CORRECT_POSITION)
    if (apart := ~small & (gap > _OTHER_VILLAGE)).any() and not one_village:
        sizes = np.bincount(group[apart])[np.unique(group[apart])]
        raise InputError(
            "{rows}: these seem to be another village, {km:,.1f} km or more from the rest (groups "
            "of {listed} households). Choose one with --select COLUMN=VALUE, or delete the others. "
            "If they belong together, give --one-village (one_village = true in a village.toml).",
            rows=named_rows(numbers[apart].tolist()),
            km=gap[apart].min() / 1000,
            listed=listed(sizes.tolist()),
        )
    _, size, gap = _groups(points, _OUTLYING)
    if (outlying := (size < _SMALLEST_VILLAGE) & (gap > _OUTLYING)).any():
        km = gap[outlying].max() / 1000
        note = _OUTLYING_HOUSES.format(rows=named_rows(numbers[outlying].tolist()), km=km)
        doubts.notes.append(note)


def _groups(points: np.ndarray, link: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Group houses joined by steps of about `link` metres.

    For each house: its group, the group's size, and the group's distance from the largest one.
    A small group's distance is from the nearest of any group as large as a village.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # Linking grid cells, not houses, keeps the work linear however dense the village is.
    width = link / 4
    cells, cell = np.unique(np.floor(points / width) @ [1, 1j], return_inverse=True)
    pairs = KDTree(np.column_stack([cells.real, cells.imag])).query_pairs(4, output_type="ndarray")
    links = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(len(cells),) * 2)
    group = connected_components(links, directed=False)[1][cell]
    sizes = np.bincount(group)
    main = group == sizes.argmax()
    settled = main | (sizes[group] >= _SMALLEST_VILLAGE)
    gaps = np.full(len(sizes), np.inf)
    gaps[sizes.argmax()] = 0
    for these, those in ((settled & ~main, main), (~settled, settled)):
        if these.any():
            np.minimum.at(gaps, group[these], KDTree(points[those]).query(points[these])[0])
    return group, sizes[group], gaps[group]
