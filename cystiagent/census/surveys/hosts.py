"""Whether a row of survey results is about pigs or people, and whether its test fits them."""

from collections.abc import Mapping

from cystiagent.census.sheets.doubts import option
from cystiagent.census.sheets.vocabulary import word_set
from cystiagent.errors import InputError
from cystiagent.formats.column import Column
from cystiagent.formats.sheet import Cell, cell_text, is_unknown, words
from cystiagent.model.diagnostics import HOST_WORDS, TESTS, known_test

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
    cells = {cell for cell in set(column.cells) if not is_unknown(cell)}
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
        host, source = host_of(species), f"column {header!r} says {species!r}"
        if not host:
            raise InputError(
                f"{source}, which is neither pigs nor people. Correct it, or choose rows with "
                f"{option('--select', header, 'VALUE')}."
            )
    else:
        headers = [columns[role].header for role in ("tested", "positives") if role in columns]
        header = next(filter(host_of, headers), "")
        host, source = host_of(header), f"a column is headed {header!r}"
    test = known_test(cells["test"], host)
    if host and TESTS[test].host != host:
        fitting = ", ".join(name for name in TESTS if TESTS[name].host == host)
        raise InputError(
            f"{source}, but the model has {cell_text(cells['test'])!r} only as a test of "
            f"{TESTS[test].host} ({test}). Correct the row, or leave it out: delete it, or choose "
            f"the others with --select COLUMN=VALUE. The tests of {host} are {fitting}."
        )
    return test
