"""Contamination of defecation sites, and each pig's count of those within its range."""

from typing import Any

from cystiagent.engine.machinery.grid import cell_at, cells_near, is_near, is_one_cell
from cystiagent.engine.state import CLEAN, PROGLOTTIDS, World
from cystiagent.jit.compiler import inlined, kernel
from cystiagent.jit.lanes import (
    LANES,
    add_to_lanes,
    count_lanes,
    first_lanes,
    lanes_equal,
    lanes_within,
)


@kernel
def index_sites(world: World) -> None:
    """Give each cell room for its sites, once they are placed and while all are clean."""
    sites = world.sites
    for cell in range(len(sites.packed_in_cell)):
        sites.packed_in_cell[cell] = sites.first_place[cell + 1] = 0
    for site in range(world.households.count):
        sites.cell[site] = cell_at(world.grid, sites.x[site], sites.y[site])
        sites.first_place[sites.cell[site] + 1] += 1
    for cell in range(len(sites.packed_in_cell)):
        sites.first_place[cell + 1] += sites.first_place[cell]


@kernel
def set_site(world: World, site: int, holds: int) -> None:
    """Make a site CLEAN, or give it EGGS or PROGLOTTIDS."""
    sites = world.sites
    held = sites.holds[site]
    eggs = int(holds != CLEAN) - int(held != CLEAN)
    proglottids = int(holds == PROGLOTTIDS) - int(held == PROGLOTTIDS)
    sites.holds[site] = holds
    world.tally.contaminated_sites += eggs
    if eggs != 0:
        _repack(world, site, eggs)
    if holds != CLEAN:
        sites.packed_proglottids[sites.place[site]] = holds == PROGLOTTIDS
    _tell_pigs(world, sites.x[site], sites.y[site], eggs, proglottids)


@inlined
def _repack(world: World, site: int, change: int) -> None:
    sites = world.sites
    cell = sites.cell[site]
    end = sites.first_place[cell] + sites.packed_in_cell[cell]
    sites.packed_in_cell[cell] += change
    if change > 0:
        moved, place = site, end
    else:
        moved, place = sites.packed_site[end - 1], sites.place[site]
    sites.place[moved] = place
    sites.packed_site[place] = moved
    sites.packed_x[place] = sites.x[moved]
    sites.packed_y[place] = sites.y[moved]
    sites.packed_proglottids[place] = sites.holds[moved] == PROGLOTTIDS


@inlined
def _tell_pigs(world: World, x: Any, y: Any, eggs: int, proglottids: int) -> None:
    grid, pigs = world.grid, world.pigs
    if is_one_cell(grid):
        _tell_cell(world, 0, x, y, eggs, proglottids)
        return
    west, east, south, north = cells_near(grid, x, y, pigs.widest_range)
    for row in range(south, north):
        for column in range(west, east):
            cell = row * grid.columns + column
            if is_near(grid, column, row, x, y, pigs.widest_in_cell[cell]):
                _tell_cell(world, cell, x, y, eggs, proglottids)


@inlined
def _tell_cell(world: World, cell: int, x: Any, y: Any, eggs: int, proglottids: int) -> None:
    pigs = world.pigs
    pig, end = pigs.first_in_cell[cell], pigs.first_in_cell[cell + 1]
    while pig < end:
        near = lanes_within(pig, pigs.x, pigs.y, x, y, pigs.range_squared) & first_lanes(end - pig)
        add_to_lanes(pig, pigs.egg_sites, near, eggs)
        add_to_lanes(pig, pigs.proglottid_sites, near, proglottids)
        pig += LANES


@inlined
def count_sites_in_range(world: World, pig: int, radius: float) -> None:
    """Give a new pig its roaming radius, and count what lies within it."""
    pigs = world.pigs
    pigs.range_squared[pig] = radius * radius
    if is_one_cell(world.grid):
        eggs, proglottids = _count_in_cell(world, pig, 0)
    else:
        eggs, proglottids = _count_in_cells(world, pig, radius)
    pigs.egg_sites[pig] = eggs
    pigs.proglottid_sites[pig] = proglottids


@kernel
def _count_in_cells(world: World, pig: int, radius: float) -> tuple[int, int]:
    grid, pigs = world.grid, world.pigs
    pigs.widest_in_cell[pigs.cell[pig]] = max(pigs.widest_in_cell[pigs.cell[pig]], radius)
    pigs.widest_range = max(pigs.widest_range, radius)
    eggs = proglottids = 0
    west, east, south, north = cells_near(grid, pigs.x[pig], pigs.y[pig], radius)
    for row in range(south, north):
        for cell in range(row * grid.columns + west, row * grid.columns + east):
            found = _count_in_cell(world, pig, cell)
            eggs, proglottids = eggs + found[0], proglottids + found[1]
    return eggs, proglottids


@inlined
def _count_in_cell(world: World, pig: int, cell: int) -> tuple[int, int]:
    """The sites with eggs that are within the pig's range, and those with proglottids."""
    pigs, sites = world.pigs, world.sites
    x, y, reach = pigs.x[pig], pigs.y[pig], pigs.range_squared[pig]
    eggs = proglottids = 0
    place = sites.first_place[cell]
    end = place + sites.packed_in_cell[cell]
    while place < end:
        near = lanes_within(place, sites.packed_x, sites.packed_y, x, y, reach)
        near &= first_lanes(end - place)
        eggs += count_lanes(near)
        proglottids += count_lanes(near & lanes_equal(place, sites.packed_proglottids, 1))
        place += LANES
    return eggs, proglottids
