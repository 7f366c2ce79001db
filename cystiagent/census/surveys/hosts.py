"""Whether a row of survey results is about pigs or people, and whether its test fits them."""

from collections.abc import Mapping

from cystiagent.census.sheets.doubts import option
from cystiagent.census.sheets.vocabulary import word_set
from cystiagent.errors import InputError
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import Cell, cell_text, words
from cystiagent.messages import said
from cystiagent.model.diagnostics import HOST_WORDS, TESTS, known_test

_HOSTS = {"pigs": said("pigs"), "people": said("people")}
_OTHER_ANIMALS = word_set("""
    dog dogs cattle cow cows bovine sheep goat goats perro perros canino caninos bovino bovinos
    vacuno vacunos ovino ovinos caprino caprinos cao caes chien chiens bovin bovins
""")


def host_of(cell: Cell) -> str | None:
    """Pigs or people, if the words name just one of them."""
    hosts = [host for host, names in HOST_WORDS.items() if names.intersection(words(cell))]
    return hosts[0] if len(hosts) == 1 else None


def names_hosts(column: Column, headed: bool) -> bool:
    """Whether a column gives the species. One that is `headed` so may give the worm's."""
    cells = set(column.known())
    animals = {cell for cell in cells if host_of(cell) or _OTHER_ANIMALS.intersection(words(cell))}
    if headed:
        return bool(animals)
    return bool(cells) and all(cell in animals and len(words(cell)) == 1 for cell in cells)


def row_test(cells: Mapping[str, Cell], columns: Mapping[str, Column]) -> str:
    """The row's test, which must fit its species, or a header such as "Pigs examined"."""
    if "test" not in cells:
        raise InputError("there is a result, but no test. Fill it in.")
    if "species" in cells:
        header, species = columns["species"].header, cell_text(cells["species"])
        host = host_of(species)
        source = said("column {header!r} says {species!r}", header=header, species=species)
        if not host:
            raise InputError(
                "{source}, which is neither pigs nor people. Correct it, or choose rows with "
                "{option}.",
                source=source,
                option=option("--select", header, "VALUE"),
            )
    else:
        headers = [columns[role].header for role in ("tested", "positives") if role in columns]
        header = next(filter(host_of, headers), "")
        host = host_of(header)
        source = said("a column is headed {header!r}", header=header)
    test = known_test(cells["test"], host)
    if host and TESTS[test].host != host:
        fitting = ", ".join(name for name in TESTS if TESTS[name].host == host)
        raise InputError(
            "{source}, but the model has {written!r} only as a test of {other} ({test}). Correct "
            "the row, or leave it out: delete it, or choose the others with --select COLUMN=VALUE. "
            "The tests of {host} are {fitting}.",
            source=source,
            written=cell_text(cells["test"]),
            other=_HOSTS[TESTS[test].host],
            test=test,
            host=_HOSTS[host],
            fitting=fitting,
        )
    return test
