"""The elements of a picture. Lengths are in points from its top left corner."""

import re
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from cystiagent.report.charts import look

WIDTH = look.WIDTH * look.INCH
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, text: str = "", /, **looks: Any) -> Element:
    """Underscores in the names of attributes become hyphens."""
    element = SubElement(parent, tag)
    for name, value in looks.items():
        is_length = isinstance(value, float | np.ndarray)
        element.set(name.replace("_", "-"), f"{value:.2f}" if is_length else str(value))
    element.text = _NOT_IN_XML.sub(" ", text)
    return element


def path(xs: Any, ys: Any) -> str:
    """A missing value leaves a gap."""
    known = np.isfinite(xs) & np.isfinite(ys)
    moves = np.where(np.append(False, known[:-1]), "L", "M")[known].tolist()
    points = zip(moves, np.asarray(xs)[known].tolist(), np.asarray(ys)[known].tolist(), strict=True)
    return "".join(f"{move}{x:.2f} {y:.2f}" for move, x, y in points)


def rule(page: Element, x1: float, y1: float, x2: float, y2: float, colour: str = "#000") -> None:
    add(page, "path", d=path([x1, x2], [y1, y2]), stroke=colour, stroke_width=0.8)
