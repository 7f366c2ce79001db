"""The values that GPX and KML features hold in elements of their own naming."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from xml.etree.ElementTree import Element

# The names of the elements that lead to a value, from the feature inwards, and its text.
Value = tuple[tuple[str, ...], str | None]
_Place = tuple[tuple[str, ...], int]  # a path, and how often the feature has used it so far


def values_within(elements: Iterable[Element], parents: tuple[str, ...] = ()) -> Iterator[Value]:
    """The text of each innermost element, which a name attribute may name."""
    for element in elements:
        path = (*parents, element.tag)
        if len(element):
            yield from values_within(element, path)
        elif "name" in element.attrib and element.text:
            yield (*parents, element.attrib["name"]), element.text
        elif element.text or not element.attrib:
            yield path, element.text
        else:  # as in <house pigs="2"/>
            for attribute, text in element.items():
                if not attribute.startswith("xmlns"):
                    yield (*path, attribute.rpartition(":")[2]), text


def named_records(features: Iterable[Iterable[Value]]) -> list[dict[str, str]]:
    """Each feature's values by header. No value replaces another of the same name."""
    records = [_by_place(values) for values in features]
    headers = _headers([*dict.fromkeys(place for record in records for place in record)])
    return [{headers[place]: text for place, text in record.items()} for record in records]


def _by_place(values: Iterable[Value]) -> dict[_Place, str]:
    uses: Counter[tuple[str, ...]] = Counter()
    record = {}
    for path, text in values:
        uses[path] += 1
        if text is not None:
            record[path, uses[path]] = text
    return record


def _headers(places: Sequence[_Place]) -> dict[_Place, str]:
    """A name that several values share is followed by where each one stands."""
    uses = Counter(path[-1] for path, _ in places)
    headers = {}
    for path, count in places:
        *where, name = path
        if count > 1:
            where.append(str(count))
        is_shared = uses[name] > 1
        headers[path, count] = f"{name} ({' '.join(where)})" if is_shared and where else name
    return headers
