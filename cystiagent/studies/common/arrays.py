"""Results as xarray datasets."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.checks.limits import require_memory
from cystiagent.errors import InputError
from cystiagent.messages import said
from cystiagent.storage.kinds import KINDS
from cystiagent.storage.settings import DistrictSweepSettings, SweepSettings
from cystiagent.storage.study import Study


def study_dataset(study: Study[Any]) -> Any:
    kind, settings = KINDS[study.kind], study._settings
    dimensions = kind.dimensions.split()
    if study.kind == "run":  # its table would take far more memory
        dataset = _runs(study)
    else:
        table = getattr(study, kind.table)()
        if dimensions == ["draw"]:
            table = table.assign(draw=range(len(table)))
        varied = (
            dict(settings.vary)
            if isinstance(settings, SweepSettings | DistrictSweepSettings)
            else {}
        )
        dataset = table_dataset(table, [*varied, *dimensions])
    return dataset.assign_attrs(kind=study.kind, package_version=study.package_version)


def table_dataset(table: pd.DataFrame, dimensions: Sequence[str]) -> Any:
    """A variable for each other column, with NaN where the table has no row.

    With a column `outcome`, each outcome is a variable, and the other columns lie along a last
    dimension, `statistic`.
    """
    xarray, dimensions = _xarray(), list(dimensions)
    if "outcome" in table:
        dimensions.append("statistic")
        _require_room(table.size * table.shape[1], said("Use tables() instead."))
        table = table.melt([*dimensions[:-1], "outcome"], var_name="statistic")
        columns = {name: (rows, "value") for name, rows in table.groupby("outcome", sort=False)}
    else:
        columns = {name: (table, name) for name in table if name not in dimensions}
    axes = {name: _labels(table[name]) for name in dimensions}
    shape = tuple(map(len, axes.values()))
    _require_room(math.prod(shape) * len(columns), said("Use tables() instead."))
    variables = {}
    for name, (rows, column) in columns.items():
        values = _plain(rows[column])
        whole = len(rows) == math.prod(shape)
        cells = np.empty(shape, values.dtype if whole else np.result_type(values, float))
        if not whole:
            cells.fill(np.nan)
        cells[tuple(axis.get_indexer(rows[key]) for key, axis in axes.items())] = values
        variables[name] = (dimensions, cells)
    return xarray.Dataset(variables, {name: axis.to_numpy() for name, axis in axes.items()})


def _labels(column: pd.Series) -> pd.Index:
    """Numbers rise, and names keep the order in which they were given."""
    labels = pd.Index(column.unique())
    return labels.sort_values() if pd.api.types.is_numeric_dtype(labels) else labels


def _plain(column: pd.Series) -> np.ndarray:
    """Without pandas' own missing value, which numpy and netCDF do not know."""
    if not column.hasnans:
        return np.asarray(column.to_numpy())
    kind = float if pd.api.types.is_numeric_dtype(column) else object
    return np.asarray(column.to_numpy(kind, na_value=np.nan))


def _runs(results: Any) -> Any:
    xarray, scenarios = _xarray(), list(results.scenarios)
    axes = {"scenario": scenarios, "run": range(results.runs), "week": range(results.weeks + 1)}
    _require_room(
        math.prod(map(len, axes.values())) * (len(results.outcomes) + 1),
        said("Use weekly(), summary() or outcome() instead."),
    )
    variables = {
        name: (list(axes), np.stack([results.outcome(name, one) for one in scenarios]))
        for name in results.outcomes
    }
    return xarray.Dataset(variables, axes)


def _require_room(cells: int, remedy: str) -> None:
    require_memory(8 * cells, said("A dataset of {cells:,} values", cells=cells), remedy)


def _xarray() -> Any:
    try:
        import xarray
    except ImportError:
        raise InputError("to_xarray needs xarray. Install it with: pip install xarray") from None
    return xarray
