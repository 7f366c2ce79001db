"""XML, read without following anything that it refers to."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from cystiagent.errors import InputError
from cystiagent.formats.text import Text, decode, require_room
from cystiagent.messages import said

_ROOT = re.compile(r"(?s)(?>\s*(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE(?:[^>\[]|\[.*?\])*+>))*+\s*<")
_NAME = re.compile(r"(?:[\w.-]+:)?([A-Za-z][\w.-]*)[\s>/]")
_DECLARED = re.compile(r"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_DECLARATION = re.compile(r"^(\s*)<\?xml[^>]*>")
_BYTES_PER_CHARACTER = 15
_DEEPEST = 200
_REMEDY = said("Export it again from the program that made it.")

_DAMAGED = said("line {line}: the XML is damaged or cut short ({reason}). {remedy}")


def root_name(text: Text) -> str | None:
    """The outermost element in lower case, or None if the text is not XML or HTML."""
    start = _ROOT.match(text.content, 0, 100_000)
    name = start and _NAME.match(text.content, start.end())
    return name[1].lower() if name else None


def as_declared(data: bytes, text: Text) -> Text:
    """Editors save in another encoding and leave the declaration, so it only settles a doubt."""
    declared = _DECLARED.match(text.content)
    if text.guessed and declared and not declared[1].lower().startswith("utf"):
        return decode(data, declared[1])
    return text


def parse_xml(text: Text) -> Element:
    """Names lose their prefixes, which exports often use without declaring them."""
    require_room(_BYTES_PER_CHARACTER * len(text.content), said("Export only the households."))
    tree, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _DEEPEST:
            raise InputError(
                "its XML is nested more than {most} deep. {remedy}", most=_DEEPEST, remedy=_REMEDY
            )
        tree.start(name.rpartition(":")[2], attributes)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        tree.end(name.rpartition(":")[2])

    def refuse_entity(*_: object) -> None:
        raise InputError(
            "it defines XML entities, which may draw on other files. {remedy}", remedy=_REMEDY
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = tree.data, refuse_entity
    try:
        parser.Parse(_DECLARATION.sub(r"\1", text.content, 1), True)
    except expat.ExpatError as error:
        raise InputError(
            _DAMAGED.format(line=error.lineno, reason=expat.ErrorString(error.code), remedy=_REMEDY)
        ) from None
    return tree.close()
