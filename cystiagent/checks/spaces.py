"""Spaces and unseen marks that come with text pasted from a document or a web page."""

ODD_SPACES = "\u00a0\u1680\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
# A soft hyphen, spaces of no width, and marks for the direction of writing.
ZERO_WIDTH = "\u00ad\u200b\u2060\ufeff\u200e\u200f\u202a\u202b\u202c\u202d\u202e"

_PLAIN = str.maketrans(ODD_SPACES, " " * len(ODD_SPACES), ZERO_WIDTH)


def plain_spaces(text: str) -> str:
    """The text as it looks, with an ordinary space for each space of another kind."""
    return text if text.isascii() else text.translate(_PLAIN)
