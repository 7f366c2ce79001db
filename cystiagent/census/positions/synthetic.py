"""Made-up villages of a chosen size, shape and density."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from cystiagent.checks.limits import MOST_HOUSEHOLDS, SEED, require_memory
from cystiagent.checks.names import known_name
from cystiagent.checks.numbers import Bounds
from cystiagent.messages import said, stored
from cystiagent.model.village import NEIGHBOUR_RADIUS, Village

# A large village repeats a unit of about this many households, so that what lies around a house
# does not depend on the size of the village. Lengths below are rough metres, before scaling.
_UNIT_HOUSEHOLDS = 110
_UNIT_WIDTH = 1_400
_HAMLETS = 3
_ROAD_FRONTAGE = 16
_ROAD_GAP = 600
_SURELY_FITS = 1e6  # bytes; to look up the free memory takes longer than a small layout does

_FEW_HOUSEHOLDS = stored("note.few-households", "Too few households for {asked:g} neighbours each.")


def generate_village(
    households: int, layout: str = "clustered", neighbours: float = 12, seed: int = 1
) -> Village:
    """A village whose households have on average `neighbours` others within 100 m.

    Parameters
    ----------
    households
        How many it has, such as 120. Their people and pigs are drawn anew in each run.
    layout
        "clustered" (a core, hamlets and outlying houses), "roadside" or "scattered".
    neighbours
        The mean number of other households within 100 m of one, from 0.1 to 200.
    seed
        The same seed gives the same positions.
    """
    households = Bounds(1, MOST_HOUSEHOLDS, whole=True).read_whole("households", households)
    layout = known_name(layout, LAYOUTS, "layout")
    asked = Bounds(0.1, 200).read("neighbours", neighbours)
    seed = SEED.read_whole("seed", seed)
    neighbours = min(asked, households - 1)
    needed = 100 * households * neighbours
    if needed > _SURELY_FITS:
        require_memory(
            needed, said("This village"), said("Ask for fewer households or neighbours.")
        )
    points = LAYOUTS[layout](households, np.random.default_rng(seed))
    if households > 1:
        points *= NEIGHBOUR_RADIUS / _radius_holding(points, neighbours)
    x, y = (points - points.min(axis=0)).round(1).T
    return Village(
        name=f"{layout}-{households}",
        census=pd.DataFrame({"id": [str(n + 1) for n in range(households)], "x": x, "y": y}),
        description=f"Synthetic {layout} layout with {neighbours:g} neighbours "
        f"within {NEIGHBOUR_RADIUS} m (seed {seed})",
        synthetic=True,
        notes=(_FEW_HOUSEHOLDS.format(asked=asked),) if neighbours < asked else (),
    )


def _clustered(households: int, rng: np.random.Generator) -> np.ndarray:
    """Each unit has a core (62% of houses), hamlets (26%) and outlying houses (12%)."""
    units = max(1, round(households / _UNIT_HOUSEHOLDS))
    unit = np.arange(households) % units
    rank = np.arange(households) // units / (households / units)
    in_core, in_hamlet = rank < 0.62, (rank >= 0.62) & (rank < 0.88)

    # Positions are complex numbers, so that a rotation is a product.
    bearing = (np.arange(_HAMLETS) + rng.uniform(0, 0.7, (units, _HAMLETS))) / _HAMLETS
    hamlets = rng.uniform(330, 560, (units, _HAMLETS)) * np.exp(2j * np.pi * bearing)
    hamlet = hamlets[unit, rng.integers(_HAMLETS, size=households)]
    east, north = rng.normal(size=(2, households))
    core = 115 * east + 65j * north  # drawn out along a main street
    outlying = rng.uniform(200, 750, households) * np.exp(2j * np.pi * rng.random(households))
    place = np.select([in_core, in_hamlet], [core, hamlet + 50 * (east + 1j * north)], outlying)

    place *= np.exp(2j * np.pi * rng.random(units))[unit]
    row, column = np.divmod(unit, math.ceil(math.sqrt(units)))
    place += _UNIT_WIDTH * (column + 1j * row)
    return np.column_stack([place.real, place.imag])


def _roadside(households: int, rng: np.random.Generator) -> np.ndarray:
    """Houses on both sides of winding roads, as many as keep a large village square."""
    roads = max(1, int(math.sqrt(households * _ROAD_FRONTAGE / _ROAD_GAP)))
    road = np.arange(households) % roads
    along = rng.uniform(0, households / roads * _ROAD_FRONTAGE, households)
    bend = 120 * np.sin(along / 300 + rng.uniform(0, 2 * np.pi, roads)[road])
    setback = rng.choice([-1, 1], households) * (8 + rng.exponential(12, households))
    return np.column_stack([along, road * _ROAD_GAP + bend + setback])


def _scattered(households: int, rng: np.random.Generator) -> np.ndarray:
    return rng.uniform(0, 50 * math.sqrt(households), (households, 2))


def _radius_holding(points: np.ndarray, neighbours: float) -> float:
    """The distance within which a household has on average so many neighbours."""
    from scipy.spatial import KDTree

    wanted = max(1, round(len(points) * neighbours / 2))
    tree, radius = KDTree(points), 10.0
    while len(pairs := tree.query_pairs(radius, output_type="ndarray")) < wanted:
        radius *= 1.4
    distances = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    # The margin keeps the last pair inside when positions are rounded to 0.1 m.
    return 1.0015 * float(np.partition(distances, wanted - 1)[wanted - 1])


LAYOUTS: dict[str, Callable[[int, np.random.Generator], np.ndarray]] = {
    "clustered": _clustered,
    "roadside": _roadside,
    "scattered": _scattered,
}
