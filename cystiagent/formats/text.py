"""Text files in whatever encoding they were saved."""

import codecs
import re
import unicodedata
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from cystiagent.checks.limits import MOST_FILE_BYTES, require_memory
from cystiagent.errors import InputError
from cystiagent.messages import said

# The mark of UTF-32 begins with that of UTF-16, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN_CODE_PAGES = ("cp1252", "cp850", "mac_roman")  # Excel's CSV for Windows, DOS and Mac
# The letters and signs of Spanish, Portuguese and French. A dash inside a word is a misread ñ.
_USUAL = re.compile("[áéíóúñüàâãçèêëîïôõùœÁÉÍÓÚÑÇ°ºª¿\u00a0\u2019\u201c\u201d]|\u2013(?![a-z])")
_MIXED = "utf-8 and cp1252"  # a UTF-8 file to which an older editor has added
_UTF8_ACCENT = re.compile(rb"[a-zA-Z]\xc3[\xa0-\xbf]")
# Ruled out before the detector is asked, but almost any few bytes pass for them.
_WIDE = [f"utf_{width}{order}" for width in (16, 32) for order in ("", "_be", "_le")]
_SAMPLE_LINES = 2_000
_NOT_TEXT = said(
    "this is not a text file, or it is damaged, and it is of no other kind that is read. Save it "
    "as UTF-8 text."
)

_WRONG_ENCODING = said(
    "line {line} is not {name} text. Save the file as UTF-8, or name its encoding with --encoding."
)


@dataclass(frozen=True)
class Text:
    """Decoded text with Unix line ends. `guessed` is true when the bytes fit other encodings."""

    content: str
    encoding: str
    guessed: bool = False


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    """The file's content. Errors leave it to the caller to name the file."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            data = b"" if size > most else file.read(size or most + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError("there is no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError("the file cannot be read ({reason}).", reason=reason) from None
    if max(size, len(data)) > most:
        raise InputError(
            "the file is larger than the limit of {size:,.0f} MB. Check that it is the right file, "
            "and keep only what is needed.",
            size=most / 1000000.0,
        )
    return data


def decode(data: bytes, encoding: str | None = None) -> Text:
    """`data` as text. A byte-order mark decides, then `encoding`, then the bytes themselves."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    certain = marked or encoding or _unicode_form(data)
    name = certain or _code_page(data)
    try:
        content = _mixed(data) if name == _MIXED else data.decode(name)
    except LookupError:
        raise unknown_encoding(name) from None
    except UnicodeError as error:
        if not (marked or encoding):  # only its many zero bytes suggested UTF-16 or UTF-32
            raise InputError(_NOT_TEXT) from None
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(_WRONG_ENCODING.format(line=line, name=name), field="encoding") from None
    content = content.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in content:
        raise InputError(_NOT_TEXT)
    for end in ("\r\r\n", "\r\n", "\r"):
        content = content.replace(end, "\n")
    return Text(unicodedata.normalize("NFC", content.replace("\ufeff", "")), name, not certain)


def unknown_encoding(name: str) -> InputError:
    return InputError(
        "unknown encoding {name!r}. Usual ones are utf-8, utf-16, cp1252 and cp850.",
        field="encoding",
        name=name,
    )


def _unicode_form(data: bytes) -> str | None:
    start = data[:4096].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        width = 32 if min(even, odd) > len(start) / 8 else 16
        return f"utf-{width}-{'be' if even > odd or data[0] == 0 else 'le'}"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _mixed(data: bytes) -> str:
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return data.decode("utf-8", "surrogateescape").translate(strays)


def _code_page(data: bytes) -> str:
    """General detectors go wrong on a few accents among digits, so try Western pages first."""
    if _UTF8_ACCENT.search(data):
        return _MIXED
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, _SAMPLE_LINES))
    fit = {
        page: len(_USUAL.findall(sample.decode(page, "replace"))) for page in _WESTERN_CODE_PAGES
    }
    best = max(fit, key=fit.__getitem__)
    if fit[best] >= len(sample.translate(None, bytes(range(128)))) / 2:
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_exclusion=_WIDE).best()
    return match.encoding if match else "latin-1"


def require_room(needed: int, remedy: str) -> None:
    """Refuse a file that would take more bytes of memory to read than are free."""
    require_memory(needed, said("Reading it"), remedy)
