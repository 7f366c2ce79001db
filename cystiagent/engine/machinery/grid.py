"""Square cells over the village, so that a search costs the same in a village of any size."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cystiagent.jit.compiler import inlined
from cystiagent.jit.tables import Column, Scalar, Table

_ONE_CELL_UP_TO = 400  # households; scanning them all is then the quickest search
_HOUSEHOLDS_PER_CELL = 64


class Grid(Table):
    """Households are numbered cell by cell and row by row, from the south-west corner."""

    first_household = Column(np.int32, "cells", extra=1)
    x = Column(np.float64, "households")  # metres from that corner
    y = Column(np.float64, "households")
    columns = Scalar()
    rows = Scalar()
    cells_per_metre = Scalar(np.float64)


class Cells(NamedTuple):
    """How a village is cut into cells: each household's cell, and the grid's shape."""

    cell: NDArray[np.int64]
    columns: int
    rows: int
    side: float


def cut_into_cells(x: NDArray[np.float64], y: NDArray[np.float64]) -> Cells:
    """Shrink the cells until a typical household shares its own with few others."""
    cells = _cells_of_side(x, y, max(x.max(), y.max()) + 1.0)
    while len(x) > _ONE_CELL_UP_TO:
        finer = _cells_of_side(x, y, cells.side / 1.4)
        crowding = np.bincount(cells.cell)[cells.cell].mean()
        too_fine = finer.columns * finer.rows > 4 * len(x) or finer.side < 50
        if crowding <= _HOUSEHOLDS_PER_CELL or too_fine:
            break
        cells = finer
    return cells


def _cells_of_side(x: NDArray[np.float64], y: NDArray[np.float64], side: float) -> Cells:
    column, row = (x / side).astype(np.int64), (y / side).astype(np.int64)
    columns = int(column.max()) + 1
    return Cells(row * columns + column, columns, int(row.max()) + 1, side)


@inlined
def is_one_cell(grid: Grid) -> bool:
    return len(grid.first_household) == 2


@inlined
def cells_near(grid: Grid, x: Any, y: Any, reach: Any) -> tuple[int, int, int, int]:
    """First column, column after the last, and likewise rows, of the cells within `reach`."""
    reach = 1.0 + 1.001 * reach  # wider than any rounding in single precision
    west, east = _span(x, reach, grid.cells_per_metre, grid.columns)
    south, north = _span(y, reach, grid.cells_per_metre, grid.rows)
    return west, east, south, north


@inlined
def cell_at(grid: Grid, x: Any, y: Any) -> int:
    """The nearest cell."""
    column, _ = _span(x, 0.0, grid.cells_per_metre, grid.columns)
    row, _ = _span(y, 0.0, grid.cells_per_metre, grid.rows)
    return row * grid.columns + column


@inlined
def is_near(grid: Grid, column: int, row: int, x: Any, y: Any, reach: Any) -> Any:
    """Whether that cell is among `cells_near`."""
    west, east, south, north = cells_near(grid, x, y, reach)
    return west <= column < east and south <= row < north


@inlined
def _span(centre: float, reach: float, cells_per_metre: float, cells: int) -> tuple[int, int]:
    low = min(max((centre - reach) * cells_per_metre, 0.0), cells - 1.0)
    high = min(max((centre + reach) * cells_per_metre, 0.0), cells - 1.0)
    return int(low), int(high) + 1
