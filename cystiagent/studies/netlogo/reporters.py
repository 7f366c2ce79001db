"""Which reporter gives which outcome, and in what unit."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from cystiagent.checks.names import known_name, plain_name
from cystiagent.errors import InputError
from cystiagent.messages import either, said
from cystiagent.model.outcomes import EVENTS, OUTCOMES, PREVALENCES, RESOURCES
from cystiagent.studies.netlogo.read import Export

_UNIT_WORDS = (
    dict.fromkeys(("share", "prop", "proportion", "fraction"), "share")
    | dict.fromkeys(("percent", "percentage", "pct", "%"), "percent")
    | dict.fromkeys(("count", "n", "num", "number"), "count")
)
_FILLERS = ("prev", "prevalence", "of", "")
_LARGEST = {"share": 1, "percent": 100, "count": float("inf")}


@dataclass(frozen=True)
class Reporter:
    column: str
    outcome: str
    unit: str  # in the file

    def values(self, frame: pd.DataFrame) -> pd.Series:
        """As shares or counts."""
        return frame[self.column].astype(float) / (100 if self.unit == "percent" else 1)


def match_reporters(
    export: Export,
    chosen: Mapping[str, str],
    units: Mapping[str, str],
    most: Mapping[str, float],
) -> tuple[list[Reporter], dict[str, str]]:
    """The usable reporters, and why each other is not. `most` bounds the people and the pigs."""
    columns = {
        name: known_name(column, export.reporters, "reporter") for name, column in chosen.items()
    }
    unused = {}
    for column in export.reporters:
        if column in columns.values():
            continue
        outcome = _parse(column)[0]
        if outcome not in OUTCOMES:
            unused[column] = "no outcome has this name; see --reporter"
        elif outcome in columns:
            unused[column] = f"{columns[outcome]} already gives {outcome}"
        else:
            columns[outcome] = column
    if not columns:
        raise InputError(
            "no reporter is named after an outcome. Say which is which, as in --reporter "
            "'taeniasis=NAME'. The file has: {names}.",
            field="reporters",
            names=", ".join(export.reporters) or said("none"),
        )
    reporters = []
    for outcome, column in columns.items():
        if outcome not in units and _is_cumulative(export.frame, column, outcome):
            unused[column] = f"may be a running total; if weekly, give --unit {outcome}=count"
            if outcome in chosen or unused.keys() >= set(columns.values()):
                raise InputError(
                    "{column} may be a running total; if weekly, give --unit {outcome}=count.",
                    field="units",
                    column=column,
                    outcome=outcome,
                )
            continue
        values = _numbers(export.frame[column], outcome)
        unit = units.get(outcome) or _parse(column)[1] or _only_unit(values, outcome, most)
        reporters.append(Reporter(column, outcome, _checked(unit, values, outcome)))
    return reporters, unused


def _parse(column: str) -> tuple[str, str | None]:
    """A reporter's name without the word for its unit, and that unit."""
    words = plain_name(column.replace("%", " % ")).removesuffix("?").split("_")
    # Inside an expression, such as `count a / count b`, a word says nothing of the unit.
    plain = not any(sign in column for sign in "/*")
    units = {_UNIT_WORDS[word] for word in words if word in _UNIT_WORDS}
    name = "_".join(word for word in words if word not in (*_UNIT_WORDS, *_FILLERS))
    return name, units.pop() if plain and len(units) == 1 else None


def _is_cumulative(frame: pd.DataFrame, column: str, outcome: str) -> bool:
    if outcome not in EVENTS | RESOURCES:
        return False
    values = _numbers(frame[column], outcome)
    changes = values.groupby(frame["run"]).diff().dropna()
    return bool(values.any() and (changes >= 0).all())


def _numbers(cells: pd.Series, outcome: str) -> pd.Series:
    if cells.isna().all():
        raise InputError(
            "{column} has no values. Mend the reporter, or delete its column.", column=cells.name
        )
    if not pd.api.types.is_numeric_dtype(cells):
        text = next((cell for cell in cells if isinstance(cell, str)), None)
        if text is not None:
            raise InputError(
                "{column} holds {text!r}, but {outcome} is a single number.",
                column=cells.name,
                text=text,
                outcome=outcome,
            )
    return cells.dropna().astype(float)


def _only_unit(values: pd.Series, outcome: str, most: Mapping[str, float]) -> str:
    """The unit, if the values rule out every other."""
    if outcome not in PREVALENCES:
        return "share" if outcome == "eliminated" else "count"
    if not values.any():
        return "share"
    whole = (values % 1 == 0).all()
    possible = [unit for unit, top in _LARGEST.items() if values.max() <= top]
    if not whole:
        possible.remove("count")
    # One person or pig is the smallest percentage that a village can show.
    if "percent" in possible and values[values > 0].min() < 100 / most[PREVALENCES[outcome][1]]:
        possible.remove("percent")
    if len(possible) != 1:
        choices = either([f"--unit {outcome}={unit}" for unit in possible or _LARGEST])
        raise InputError(
            "the unit of {column} cannot be told from its values. Give {choices}.",
            field="units",
            column=values.name,
            choices=choices,
        )
    return possible[0]


def _checked(unit: str, values: pd.Series, outcome: str) -> str:
    allowed = ["share", "percent"] if outcome == "eliminated" else ["count"]
    what = said("unit of {name}", name=outcome)
    unit = known_name(unit, _LARGEST if outcome in PREVALENCES else allowed, what, "units")
    wrong = (values < 0) | (values > _LARGEST[unit]) | ((values % 1 != 0) & (unit == "count"))
    if wrong.any():
        raise InputError(
            "{column} holds {value:g}, which cannot be a {unit}. Check the column, or give its "
            "unit with --unit {outcome}=UNIT.",
            column=values.name,
            value=values[wrong].iloc[0],
            unit=unit,
            outcome=outcome,
        )
    return unit
