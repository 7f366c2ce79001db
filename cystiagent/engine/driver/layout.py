"""A village in the engine's terms."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cystiagent.checks.limits import MOST_AGENTS, require_memory
from cystiagent.engine.control.tasks import KINDS
from cystiagent.engine.machinery.grid import Cells, cut_into_cells
from cystiagent.engine.state import UNKNOWN, World
from cystiagent.errors import InputError
from cystiagent.messages import said
from cystiagent.model.observed import is_plain
from cystiagent.model.village import CORRAL_USES, COUNT_COLUMNS, YES_NO_COLUMNS, Village

_USUAL_START = {"taeniasis": 0.029, "pig_light": 0.165, "pig_heavy": 0.067}
_WORTH_CHECKING = 50e6  # bytes
_COPIES = 3  # the world, and what scenarios start from: the end of the burn-in, and shared weeks


@dataclass(frozen=True)
class Layout:
    """Households in the order of their grid cells. `rows` gives each one's row in the census."""

    ids: list[str]
    rows: NDArray[np.int64]
    corner: tuple[float, float]  # south-west, in the census's coordinates
    x: NDArray[np.float64]  # metres from the corner
    y: NDArray[np.float64]
    cells: Cells
    given: dict[str, NDArray[Any]]
    start: dict[str, float]

    @classmethod
    def of(cls, village: Village) -> "Layout":
        census = village.census
        corner = float(census["x"].min()), float(census["y"].min())
        x, y = census["x"].to_numpy(float) - corner[0], census["y"].to_numpy(float) - corner[1]
        cells = cut_into_cells(x, y)
        rows = np.argsort(cells.cell, kind="stable")
        given = {
            name: _codes(village, name)[rows]
            for name in (*COUNT_COLUMNS, *YES_NO_COLUMNS, "corral_use")
        }
        for thing in ("latrine", "corral"):
            # "Never uses" says nothing of a household that has none, should it gain one.
            given[f"{thing}_use"][given[thing] == 0] = UNKNOWN
        ids = census["id"].to_numpy(object)[rows].tolist()
        cells = cells._replace(cell=cells.cell[rows])
        return cls(ids, rows, corner, x[rows], y[rows], cells, given, starting_prevalences(village))

    def select(self, ids: Iterable[object]) -> NDArray[np.bool_]:
        """True for the households with these ids."""
        place = {name: index for index, name in enumerate(self.ids)}
        selected = np.zeros(len(place), bool)
        for name in map(str, ids):
            if name not in place:
                raise InputError(
                    "the village has no household with the id {name!r}. Its ids look like {ids}.",
                    field="households",
                    name=name,
                    ids=", ".join(map(repr, self.ids[:3])),
                )
            selected[place[name]] = True
        return selected

    def expected(self, column: str, mean: float) -> float:
        """The mean total of `humans` or `pigs`, when an unknown household has `mean`."""
        return float(np.where(self.given[column] == UNKNOWN, mean, self.given[column]).sum())

    def new_world(self, people: float, pigs: float) -> World:
        return self.furnished(World.allocate(self.room_for(people, pigs)))

    def room_for(self, people: float, pigs: float, at_once: int = 1) -> dict[str, int]:
        """The sizes of a world with room for somewhat more than so many people and pigs.

        There must be memory for `at_once` runs in such worlds.
        """
        if people + pigs > MOST_AGENTS:
            raise InputError(
                "the village would have {agents:,.0f} people and pigs, and the limit is {most:,}. "
                "Check humans_per_hh and pigs_per_hh.",
                agents=people + pigs,
                most=MOST_AGENTS,
            )
        cells = self.cells
        sizes = {
            "fixed": 0,
            "households": len(self.ids),
            "people": int(1.1 * people) + 64,
            "pigs": int(1.2 * pigs) + 64,
            "cells": cells.columns * cells.rows,
            "action_kinds": len(KINDS),
        }
        if (needed := at_once * _COPIES * World.bytes_needed(sizes)) > _WORTH_CHECKING:
            request = said("{runs} runs of this village at once", runs=at_once)
            if at_once == 1:
                request = said("One run of this village")
            require_memory(needed, request, said("Use fewer workers or households."))
        return sizes

    def furnished(self, world: World) -> World:
        """Put the village into a new world."""
        cells = self.cells
        world.households.count = len(self.ids)
        grid, census = world.grid, world.census
        grid.columns, grid.rows, grid.cells_per_metre = cells.columns, cells.rows, 1 / cells.side
        grid.x[:], grid.y[:] = self.x, self.y
        grid.first_household[1:] = np.bincount(
            cells.cell, minlength=cells.columns * cells.rows
        ).cumsum()
        for name, values in self.given.items():
            getattr(census, name)[:] = values
        for name, prevalence in self.start.items():
            setattr(census, name, prevalence)
        return world


def _codes(village: Village, name: str) -> NDArray[np.int32]:
    if name not in village.census:
        return np.full(len(village), UNKNOWN, np.int32)
    values = village.census[name]
    if name == "corral_use":
        values = values.map({use: code for code, use in enumerate(CORRAL_USES)})
    return values.astype("Int32").fillna(UNKNOWN).to_numpy(np.int32)


def starting_prevalences(village: Village) -> dict[str, float]:
    """The observed prevalences, or else the usual ones. A pig total is split as those are."""
    seen = {name: one.prevalence for name, one in village.observed.items() if is_plain(one)}
    light, heavy = seen.get("pig_light"), seen.get("pig_heavy")
    total = seen.get("pig_cysticercosis")
    usual_light, usual_heavy = _USUAL_START["pig_light"], _USUAL_START["pig_heavy"]
    if heavy is None and total is None:
        heavy = min(usual_heavy, 1 - (light or 0))
    elif heavy is None and total is not None:
        usual_part = usual_heavy / (usual_light + usual_heavy)
        heavy = total * usual_part if light is None else max(0.0, total - light)
    assert heavy is not None
    if light is None:
        light = usual_light if total is None else max(0.0, total - heavy)
    taeniasis = seen.get("taeniasis", _USUAL_START["taeniasis"])
    return {"taeniasis": taeniasis, "pig_light": light, "pig_heavy": heavy}
