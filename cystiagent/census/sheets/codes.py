"""The codes that the user declares for unknown, yes and no."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cystiagent.checks.names import known_keys
from cystiagent.errors import InputError, located
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import Cell, cell_text, to_cell, words
from cystiagent.model.village import COUNT_COLUMNS, YES_NO_COLUMNS

ALIASES = {"positive": "positives", "negative": "negatives", "people": "humans"}
_ANSWERS = (*YES_NO_COLUMNS, "corral_use")
# Each setting: what its codes mean, and the columns that may have them.
_SETTINGS: Mapping[str, tuple[bool | None, tuple[str, ...]]] = {
    "missing_codes": (None, (*COUNT_COLUMNS, *_ANSWERS)),
    "yes_codes": (True, YES_NO_COLUMNS),
    "no_codes": (False, _ANSWERS),
}
CODE_SETTINGS = tuple(_SETTINGS)
# The columns of a district's tables. Their reader decides whether the codes for "all" apply.
_IN_TABLES = {
    "missing_codes": ("households", "positives", "negatives", "tested", "share", "result"),
    "yes_codes": ("result",),
    "no_codes": ("result",),
}


@dataclass(frozen=True)
class Codes:
    """For each attribute, what each code means: yes, no, or None for unknown."""

    meanings: Mapping[str, Mapping[Cell, bool | None]] = field(default_factory=dict)

    def found_in(self, role: str, column: Column) -> dict[Cell, bool | None]:
        """The cells of a column that are codes, and what they mean."""
        codes = self.meanings.get(role)
        keys = {cell: code_key(cell) for cell in set(column.cells)} if codes else {}
        return {cell: codes[key] for cell, key in keys.items() if codes and key in codes}

    def unknown_in(self, role: str, column: Column) -> set[Cell]:
        return {cell for cell, meaning in self.found_in(role, column).items() if meaning is None}

    def emptied(self, role: str, column: Column) -> Column:
        """The column without its codes for unknown."""
        return column.replacing(dict.fromkeys(self.unknown_in(role, column), ""))


def read_codes(*settings: Mapping[str, Any]) -> Codes:
    """Later settings add to earlier ones. A column's own code overrides one for all columns."""
    meanings: dict[str, dict[Cell, bool | None]] = {}
    for each in settings:
        declared = _declared(each)
        for scope, key in sorted(declared, key=lambda pair: pair[0] != "all"):
            meaning, roles = _SETTINGS[declared[scope, key]]
            for role in ["all", *roles] if scope == "all" else [scope]:
                meanings.setdefault(role, {})[key] = meaning
    return Codes(meanings)


def code_key(cell: Cell) -> Cell:
    """The spelling in which 9, 09 and 9.0 are equal, and so are N/R and n.r."""
    text = cell_text(cell).replace("\u2212", "-")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return " ".join(words(text)) or text


def _declared(settings: Mapping[str, Any]) -> dict[tuple[str, Cell], str]:
    declared: dict[tuple[str, Cell], str] = {}
    for name, (_, roles) in _SETTINGS.items():
        given = settings.get(name, {})
        with located(name, name):
            known = ("all", *roles, *_IN_TABLES[name])
            scopes = given if isinstance(given, Mapping) else {"all": given}
            for scope, codes in known_keys(scopes, known, "column", aliases=ALIASES).items():
                for code in _listed(codes):
                    other = declared.setdefault((scope, code_key(code)), name)
                    if other != name:
                        raise InputError(
                            "{code} is among the {other} too. Keep one.",
                            code=cell_text(code),
                            other=other,
                        )
    return declared


def _listed(codes: object) -> list[Cell]:
    if isinstance(codes, str):
        codes = codes.split(",")
    items = list(codes) if isinstance(codes, list | tuple | set | range) else [codes]
    if any(isinstance(item, Mapping | list | tuple | set | None) for item in items):
        raise InputError(
            "give numbers or text, as in [98, 99], but this is {codes!r}.", codes=codes
        )
    return [cell for cell in map(to_cell, items) if cell != ""]
