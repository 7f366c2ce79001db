"""Finding the village that the user named."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from cystiagent.bundled import bundled_folder
from cystiagent.errors import InputError, located
from cystiagent.inputs.names import known_keys, known_name
from cystiagent.inputs.toml import read_toml
from cystiagent.observed import check_observed
from cystiagent.parameters import check_parameters
from cystiagent.village.village import Village

_KEYS = (
    "name",
    "description",
    "synthetic",
    "census",
    "sheet",
    "encoding",
    "select",
    "columns",
    "observed",
    "parameters",
)


def bundled_villages() -> dict[str, Path]:
    """The `village.toml` of each village shipped with the package."""
    return {p.parent.name: p for p in sorted(bundled_folder("villages").glob("*/village.toml"))}


def load_village(
    source: str | os.PathLike[str] | pd.DataFrame | Village = "example",
    *,
    select: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> Village:
    """Read and check a village."""
    if isinstance(source, Village):
        return source
    if isinstance(source, pd.DataFrame):
        return _read("census", source, select)
    path = Path(source)
    if not path.exists():
        path = bundled_villages()[known_name(source, bundled_villages(), "village or file")]
    if path.is_dir():
        path /= "village.toml"
    if path.suffix != ".toml":
        return _read(path.stem, path, select)
    table = read_toml(path)
    with located(path):
        table = known_keys(table, _KEYS, "key")
        return replace(
            _read(
                table.get("name", path.parent.name),
                path.parent / table["census"],
                select or table.get("select"),
            ),
            description=table.get("description", ""),
            synthetic=table.get("synthetic", False),
            observed=check_observed(table.get("observed", {})),
            parameters=check_parameters(table.get("parameters")),
        )


def _read(name: str, source: Path | pd.DataFrame, select: Mapping[str, object] | None) -> Village:
    if isinstance(source, Path):
        source = pd.read_csv(source)
    if select or not {"x", "y"} <= set(source):
        raise InputError("the census needs columns x and y.")
    kinds = {"id": str, "x": float, "y": float, "humans": "Int64", "pigs": "Int64"}
    kinds |= dict.fromkeys(("latrine", "latrine_use", "corral", "traveler"), "boolean")
    census = source if "id" in source else source.assign(id=range(1, len(source) + 1))
    return Village(name, census.astype({k: v for k, v in kinds.items() if k in census}))
