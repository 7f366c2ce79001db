"""Latitudes and longitudes as they are typed."""

import re

from cystiagent.formats.sheet import NARROW, Cell

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""'?(?P<before>[NSEWOL])?\s*(?P<sign>[+-])?\s*(?P<degrees>{_NUMBER})
    (?:(?:\s*[°º˚D:]\s*|\s+)(?P<minutes>{_NUMBER})
       (?:\s*M\s*(?P<lettered>{_NUMBER})\s*S | (?:\s*[':]\s*|\s+)(?P<seconds>{_NUMBER}))?)?
    \s*[°º˚'"]*\s*(?P<after>[NSEWOL])?""",
    re.VERBOSE,
)
_TYPOGRAPHY = str.maketrans(
    "\u2032\u2019\u2018\u00b4\u2033\u201d\u201c\u2212\u2013", "''''\"\"\"--"
)
_SIGNS = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "L": 1, "W": -1, "O": -1}}
_DECIMAL = r"([+-]?\d+(?:\.\d+)?)"
_GEOPOINT = re.compile(rf"[(\[]?{_DECIMAL}(?:\s*[,;]\s*|\s+){_DECIMAL}(?:[\s,;]+{_DECIMAL})*[)\]]?")
_WKT_POINT = re.compile(rf"(?i)POINT\s*Z?\s*\({_DECIMAL}\s+{_DECIMAL}[^)]*\)")
_WRITTEN_PAIRS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(\d[^NS]*[NS])[\s,;/]*(\d.*[EWOL])",
        r"([NS]\s*\d[^EWOL]*?)[\s,;/]*([EWOL]\s*\d.*)",
        r"([+-]?\d+,\d{3,})(?:\s*;\s*|,?\s+)([+-]?\d+,\d{3,})",
    )
)
_SPELT_HEMISPHERE = re.compile(r"NOR(?:TE|TH|D)|SOUTH|SU[RLD]|OU?ESTE?|WEST|L?ESTE?|EAST")
_MAKESHIFT_DEGREE = re.compile(r"(?<=\d)\s*(?:[O*]|DEG)(?=\s*\d)")
_DOTTED = re.compile(r"(?<![\d.])(\d{1,3})[.-](\d\d)[.-](\d\d(?:[.,]\d+)?)(?![\d.])")
_MARK_BEFORE_DECIMALS = re.compile(r"""(?<=\d)(?:"|'')[.,]?(?=\d+\s*[NSEWOL]?$)""")


def is_geopoint(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    match = _geopoint_match(cell)
    return match is not None and ("." in cell or match.re in _WRITTEN_PAIRS)


def read_geopoint(cell: Cell) -> tuple[str, str]:
    """The latitude and the longitude in one cell."""
    match = _geopoint_match(str(cell))
    if not match:
        raise ValueError(cell)
    return (match[2], match[1]) if match.re is _WKT_POINT else (match[1], match[2])


def _geopoint_match(text: str) -> re.Match[str] | None:
    # Decimal commas come first, or their digits would pass for a longitude.
    patterns = (*_WRITTEN_PAIRS, _GEOPOINT, _WKT_POINT)
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def read_angle(cell: Cell, axis: str) -> float:
    """Decimal degrees, degrees and minutes, or degrees, minutes and seconds."""
    if not isinstance(cell, str):
        return cell
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        match = _ANGLE.fullmatch(_tidied(cell))
    if not match or (match["before"] and match["after"]):
        raise ValueError(cell)
    written = [match["degrees"], match["minutes"], match["seconds"] or match["lettered"]]
    parts = [float(part.replace(",", ".")) for part in written if part]
    if any(part % 1 for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        raise ValueError(cell)
    hemisphere = match["before"] or match["after"]
    sign = _SIGNS[axis][hemisphere] if hemisphere else -1 if match["sign"] == "-" else 1
    if match["sign"] == "-" and sign > 0:
        raise ValueError(cell)
    return sign * sum(part / 60**place for place, part in enumerate(parts))


def _tidied(text: str) -> str:
    """The usual marks in place of those that a keyboard without them leads to."""
    text = text.translate(NARROW).translate(_TYPOGRAPHY).replace("`", "'").upper()
    text = _SPELT_HEMISPHERE.sub(lambda word: word[0][0], text)
    text = _DOTTED.sub(r"\1 \2 \3", _MAKESHIFT_DEGREE.sub("°", text))
    return _MARK_BEFORE_DECIMALS.sub(".", text) if re.search(r"\d\s*'\s*\d", text) else text
