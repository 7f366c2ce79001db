"""What a header means. One with a word that is not understood means nothing."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

from cystiagent.census.sheets import vocabulary as v
from cystiagent.formats.sheet import Cell, words

# Each role: the words of which a header needs one each, and the others that it may have.
Patterns = tuple[tuple[str, tuple[frozenset[str], ...], frozenset[str]], ...]
_PLACE = v.POSITION | v.UNITS
_PATTERNS: Patterns = (
    ("geopoint", (v.LATITUDE, v.LONGITUDE), _PLACE),
    ("latitude", (v.LATITUDE,), _PLACE | v.Y),
    ("longitude", (v.LONGITUDE,), _PLACE | v.X),
    ("id", (v.HOUSEHOLD,), v.LABEL),
    ("id", (v.LABEL - {"n", "no", "nr", "nro", "num", "number", "numero"},), v.LABEL),
    ("x", (v.X,), _PLACE),
    ("y", (v.Y,), _PLACE),
    ("geopoint", (v.POSITION,), v.UNITS),
    ("village", (v.VILLAGE,), v.LABEL | v.NAME),
    ("humans", (v.HUMANS,), v.HOW_MANY | v.KEPT | v.HAS),
    ("humans", (v.HOUSEHOLD, v.SIZE), frozenset()),
    ("pigs", (v.PIGS,), v.HOW_MANY | v.HEADS | v.KEPT | v.HAS),
    ("latrine", (v.LATRINE,), v.HAS),
    ("latrine_use", (v.LATRINE, v.USE), v.ALWAYS | v.HUMANS),
    ("corral", (v.CORRAL,), v.HAS | v.PIGS | {"para", "for", "pour"}),
    ("corral_use", (v.CORRAL, v.USE), v.PIGS),
    ("traveler", (v.TRAVELER,), v.HAS | {"anyone", "someone", "alguien", "algun", "alguem"}),
)
ROLES = (*dict.fromkeys(role for role, _, _ in _PATTERNS), "pig_owner")
POSITION_ROLES = (("latitude", "longitude"), ("geopoint",), ("x", "y"))
POSITION_PARTS = tuple(role for roles in POSITION_ROLES for role in roles)

_ANSWER_HINT = re.compile(r"\b(?:(?:1 )?(?:yes|y|si|s|sim|oui|o) (?:0 )?(?:no|n|nao|non)|1 0)\b")
_JOINED = re.compile(
    r"^(hh|n|num|utm|gps|geo|geopoint|coord|location|house|household)"
    r"(id|size|members|people|pigs|x|y|lat|latitude?|lon|lng|long|longitude?)$"
)
_QUESTION_NUMBER = re.compile(r"^\s*[A-Za-z]{0,2}\d+[a-z]?[.): -]+")
_DATUM_ZONE_OR_YEAR = re.compile(r"(?i)wgs\W?(19)?84|(zon[ae]\W?)?\b\d\d ?[NSML]\b|\b20\d\d\b")
_GROUP_NAME = re.compile(r"(?i)(?:group|grp|grupo|section|seccion|data)[\w.-]*[.-]")
_LONGEST_HEADER = 300


def header_words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=HH)(?=[A-Z][a-z])|[°º_]", " ", header)
    spaced = _DATUM_ZONE_OR_YEAR.sub(" ", _QUESTION_NUMBER.sub("", spaced))
    plain = " ".join(_JOINED.sub(r"\1 \2", word) for word in words(spaced))
    return _ANSWER_HINT.sub("", plain).split()


@lru_cache(maxsize=4096)
def role_of(header: Cell, odk: bool = False) -> str | None:
    """The role that a header names. ODK puts the name of any group in front, with a hyphen."""
    if not isinstance(header, str) or len(header) > _LONGEST_HEADER or header == "_id":
        return None
    if role := _role_of_words(header_words(header)):
        return role
    marks = "/:.-" if odk or _GROUP_NAME.match(header) else "/:"
    cut = max(map(header.rfind, marks)) + 1
    if cut and not v.SUBSET.intersection(words(header[:cut])):
        role = _role_of_words(header_words(header[cut:]))
    # A slash in brackets, as in "Water (well/pen)", does not end a group name.
    return role if "(" not in header[:cut] else None


def loose_role_of(header: Cell) -> str | None:
    """Latitude or longitude spelt out among other words, as in `de-identified latitud`."""
    if not isinstance(header, str) or len(header) > _LONGEST_HEADER:
        return None
    said = header_words(header)
    found = [r for r in ("latitude", "longitude") if r in said or r.removesuffix("e") in said]
    return found[0] if len(found) == 1 else None


def has_position(roles: Iterable[str | None]) -> bool:
    given = set(roles)
    return any(given.issuperset(needed) for needed in POSITION_ROLES)


def role_of_cut(header: str) -> str | None:
    """The role of a header that may have been cut short, as `latrine_us` is in a shapefile."""
    *said, stem = header_words(header) or [""]
    if header.endswith("_"):
        return None  # a whole word is lost: household_ may be an id or a size
    if any(word.startswith(stem) and word != stem for word in v.SUBSET) and stem not in v.SUBJECTS:
        return None
    whole = v.SUBJECTS | v.USE if len(stem) > 2 else v.USE if len(stem) == 2 else ()
    roles = {_role_of_words([*said, word]) for word in whole if word.startswith(stem)} - {None}
    return role_of(header) or (roles.pop() if len(roles) == 1 else None)


def _is_negated(said: list[str]) -> bool:
    """In Portuguese, "no domicílio" only means "in the household"."""
    return any(word == "no" and after not in v.HOUSEHOLD for word, after in pairwise([*said, ""]))


def fitting_roles(said: set[str], patterns: Patterns, anywhere: frozenset[str]) -> Iterator[str]:
    """The roles whose patterns fit a header's words. Any of them allows the words `anywhere`."""
    for role, needed, allowed in patterns:
        if all(said & group for group in needed) and not said.difference(
            allowed, anywhere, *needed
        ):
            yield role


def _role_of_words(said: list[str]) -> str | None:
    for role in fitting_roles(set(said), _PATTERNS, v.FILLER | v.HOUSEHOLD):
        if role == "geopoint" and v.LONGITUDE.intersection(said[:1]):
            continue  # a geopoint has its latitude first
        if _is_negated(said) and role not in ("id", "village", "humans", "pigs"):
            continue  # "no latrine" means the opposite; "no. pigs" is a number
        return role
    return None
