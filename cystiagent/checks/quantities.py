"""Parameters of the aggregate models: descriptive names, with the papers' symbols as aliases."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from cystiagent.checks.names import known_name, plain_name, require_table
from cystiagent.checks.numbers import SHARE, Bounds
from cystiagent.errors import InputError, refusal_of
from cystiagent.messages import either

T = TypeVar("T")


@dataclass(frozen=True)
class Quantity:
    name: str
    symbol: str
    meaning: str
    default: float
    unit: str = "share"
    bounds: Bounds = SHARE
    aliases: tuple[str, ...] = ()


def symbols_of(table: Sequence[Quantity]) -> dict[str, str]:
    return {symbol: row.name for row in table for symbol in (row.symbol, *row.aliases)}


def by_name(given: Mapping[str, T] | None, symbols: Mapping[str, str]) -> dict[str, T]:
    """`given` under the descriptive names. `symbols` maps each paper's symbol to its name."""
    spellings = {**symbols, **{name: name for name in symbols.values()}}
    named: dict[str, T] = {}
    if given is not None:
        require_table(given)
    for key, value in (given or {}).items():
        alike = {
            name for spelling, name in spellings.items() if plain_name(spelling) == plain_name(key)
        }
        if key not in spellings and len(alike) > 1:
            raise InputError(
                "{key!r} could be {names}. Use the full name.",
                field=key,
                key=key,
                names=either(sorted(alike)),
            )
        name = spellings[known_name(key, spellings, "parameter", str(key))]
        if name in named:
            raise refusal_of(name, "{name} is given twice. Keep one.")
        named[name] = value
    return named


def check_quantities(
    given: Mapping[str, object] | None, table: Sequence[Quantity]
) -> dict[str, float]:
    """The given values as numbers in bounds, under their descriptive names."""
    bounds = {quantity.name: quantity.bounds for quantity in table}
    named = by_name(given, symbols_of(table))
    return {name: bounds[name].read(name, value) for name, value in named.items()}
