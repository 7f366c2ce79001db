"""What was read from a census, and how dense the village is."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from cystiagent.census import load_village
from cystiagent.formats.wording import number, whole_percent
from cystiagent.model.village import COUNT_COLUMNS, NEIGHBOUR_RADIUS, YES_NO_COLUMNS, Village
from cystiagent.storage.hdf5 import Record
from cystiagent.storage.study import Study


class VillageCheck(Study):
    """The result of `check_village`."""

    kind = "village"

    def households(self) -> pd.DataFrame:
        """The census, with each household's neighbours within 100 m and metres to the nearest."""
        return self.villages[0].to_frame().join(self._record.tables["surroundings"])

    def facts(self) -> dict[str, Any]:
        households = self.households()
        return {
            "name": self.villages[0].name,
            "synthetic": self.villages[0].synthetic,
            "households": len(households),
            "neighbours": float(households["neighbours"].mean()),
            "nearest": float(households["nearest"].median()),
            "width": float(np.ptp(households["x"])),
            "height": float(np.ptp(households["y"])),
            **self.settings["reading"],
        }

    def overview(self) -> pd.DataFrame:
        """What was read, in words."""
        facts, village = self.facts(), self.villages[0]
        headers = facts.get("columns", {})
        lines = {
            "Village": village.name + (" (synthetic)" if village.synthetic else ""),
            **{key.replace("_", " ").capitalize(): facts.get(key) for key in _READING},
            "Households": f"{len(village):,}",
            "Extent": f"{facts['width']:,.0f} m by {facts['height']:,.0f} m",
            f"Neighbours within {NEIGHBOUR_RADIUS} m": f"{facts['neighbours']:.1f} on average",
            "Nearest house": len(village) > 1 and f"{facts['nearest']:,.0f} m (median)",
        }
        for name in dict.fromkeys(
            [*headers, *(name for name in _ATTRIBUTES if name in village.census)]
        ):
            source = f"column {headers[name]!r}" if name in headers else "derived"
            held = _describe(village.census[name]) if name in _ATTRIBUTES else ""
            lines[name] = f"{source}: {held}" if held else source
        lines["Columns ignored"] = ", ".join(map(repr, facts.get("ignored", ()))) or "none"
        drawn = [name for name in _ATTRIBUTES if name not in village.census and name != "pig_owner"]
        lines["Drawn in each run"] = ", ".join(drawn)
        for name, seen in village.observed.items():
            lines[f"Observed {name}"] = f"{number(100 * seen.share)}%"
        return pd.DataFrame(
            [line for line in lines.items() if line[1]], columns=["What", "Read as"]
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"households": self.households()}


_READING = ("file", "sheet", "encoding", "header_row", "projection")
_ATTRIBUTES = (*COUNT_COLUMNS, *YES_NO_COLUMNS, "corral_use")


def check_village(village: Any = "example") -> VillageCheck:
    """Read a village and describe it. A census with a fault raises InputError."""
    village = load_village(village)
    settings = {"reading": asdict(village.reading) if village.reading else {}}
    return VillageCheck(
        Record("village", settings, [village], {"surroundings": surroundings(village)})
    )


def surroundings(village: Village) -> pd.DataFrame:
    # Households that share a place are one point, so that a crowd of them costs nothing extra.
    places, place, sharing = np.unique(
        village.census[["x", "y"]].to_numpy(), axis=0, return_inverse=True, return_counts=True
    )
    everyone = KDTree(places[place])
    neighbours = everyone.query_ball_point(places, NEIGHBOUR_RADIUS, return_length=True) - 1
    nearest = np.where(sharing > 1, 0, KDTree(places).query(places, k=[2])[0][:, 0])
    nearest[np.isinf(nearest)] = np.nan
    return pd.DataFrame({"neighbours": neighbours[place], "nearest": nearest[place].round(1)})


def _describe(values: pd.Series) -> str:
    known = values.dropna()
    if known.empty:
        return "unknown for all"
    if values.name in COUNT_COLUMNS:
        held = f"{known.sum():,} in all, {known.min():,} to {known.max():,} in a household"
    elif values.name in YES_NO_COLUMNS:
        held = f"{whole_percent(known.mean())} yes"
    else:
        held = ", ".join(f"{count:,} {answer}" for answer, count in known.value_counts().items())
    return held + (
        f"; unknown for {len(values) - len(known):,}" if len(known) < len(values) else ""
    )
