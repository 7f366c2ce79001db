"""Survey questions with several answers, which are exported as a column for each option."""

from collections.abc import Collection

from cystiagent.census.sheets import vocabulary as v
from cystiagent.census.sheets.doubts import option
from cystiagent.census.sheets.headers import header_words
from cystiagent.census.sheets.table import Table
from cystiagent.formats.sheet import words
from cystiagent.messages import stored

_TICKS = frozenset(("0", "1", "0 0", "1 0", "true", "false", "yes", "no"))
_ROLES = ("humans", "pigs", "latrine", "latrine_use", "corral", "corral_use", "traveler")

_OPTION_UNUSED = stored(
    "note.option-unused",
    "Column {header!r} is an option of another question, and is not used. To use it, give "
    "{option}.",
)
_OPTION_TAKEN = stored(
    "note.option-taken",
    "Column {header!r} was taken for {gives}. If it is an option of another question, give "
    "{option}.",
)


def separate_options(
    table: Table, found: dict[str, list[int]], chosen: Collection[str], notes: list[str]
) -> None:
    """An option such as `build next/latrine` counts only if the question asks what is owned."""
    recognised = {place for places in found.values() for place in places}
    for role in _ROLES:
        for place in list(found[role]):
            header = table.headers[place]
            cut = max(map(header.rfind, "/:."))
            question = header[: max(cut, 0)].strip()
            if not question or not _is_ticked(table, place):
                continue
            if v.HAS.union(v.HOW_MANY).intersection(header_words(header[cut + 1 :])):
                continue  # has_latrine is a question in a group
            others = [
                other
                for other, each in enumerate(table.headers)
                if each.startswith(header[: cut + 1]) and other not in recognised
            ]
            certain = question in table.headers or "?" in question
            if not certain and not (others and all(_is_ticked(table, each) for each in others)):
                continue
            asked = set(header_words(question.rpartition("/")[2]))
            owned = not asked - v.FILLER - v.HOUSEHOLD - v.HAS - v.KEPT - v.BELONGINGS
            gives = "pig_owner" if role == "pigs" else role
            found[role].remove(place)
            if role == "humans" or role in chosen or gives in chosen or found[gives]:
                continue
            if certain and not owned:
                using = option("--column", gives, header)
                notes.append(_OPTION_UNUSED.format(header=header, option=using))
                continue
            found[gives].append(place)
            if not owned:
                leaving = option("--column", gives)
                notes.append(_OPTION_TAKEN.format(header=header, gives=gives, option=leaving))


def _is_ticked(table: Table, place: int) -> bool:
    return all(" ".join(words(cell)) in _TICKS for cell in set(table.column(place).known()))
