"""Maps of the households of a village, and of the villages of a district."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cystiagent.locale.language import tr
from cystiagent.model.district import District
from cystiagent.report.charts.chart import Axis, Chart, around
from cystiagent.report.charts.look import COLOURS, RIM, SHADES, shortened, text_width
from cystiagent.report.charts.marks import Dots, Mark, Text, key

_HEIGHT = 3.9  # inches
_MOST_NAMED = 15  # villages
_SPAN = 150  # about how many points lie between the furthest villages
_NO_VALUE = "#D1D5DB"


def shades(shares: Any, steps: Sequence[str] = SHADES, missing: str = "none") -> list[str]:
    """The colour of each share, on a scale that blends the steps."""
    channels = np.array([list(bytes.fromhex(step[1:])) for step in steps]).T
    ends = np.linspace(0, 255, len(steps))
    blend = np.column_stack([np.interp(range(256), ends, channel) for channel in channels])
    scale = [f"#{colour.tobytes().hex()}" for colour in blend.round().astype(np.uint8)]
    places = np.nan_to_num(np.clip(256 * np.asarray(shares, float), 0, 255), nan=256)
    return list(np.array([*scale, missing], object)[places.astype(int)])


def _on_a_scale(values: Any, label: str, missing: str) -> tuple[list[str], Axis]:
    """The colour of each value, and the colour bar."""
    low, high = around(values, margin=0)
    return shades((values - low) / (high - low), missing=missing), Axis(label, (low, high))


def _limits(places: Any, margin: float, least: float) -> tuple[float, float]:
    """With this share of their span to spare on each side, and at least `least` apart."""
    middle = (places.min() + places.max()) / 2
    half = max((0.5 + margin) * np.ptp(places), least / 2)
    return middle - half, middle + half


def household_map(name: str, title: str, census: pd.DataFrame, values: Any, label: str) -> Chart:
    """Each household is a dot, which is empty if it has no value. The highest lie on top."""
    values = np.asarray(values, float)
    order = np.argsort(np.nan_to_num(values, nan=-1))
    east, north = ((census[axis] - census[axis].min()).to_numpy(float)[order] for axis in "xy")
    colours, bar = _on_a_scale(values[order], label, "none")
    diameters = np.full(len(order), np.clip(4_000 / len(order), 2, 28) ** 0.5)
    x = Axis(tr("Metres east"), _limits(east, 0.05, least=10), whole=True)
    y = Axis(tr("Metres north"), _limits(north, 0.05, least=10), whole=True)
    dots = Dots(east, north, diameters, colours)
    return Chart(name, title, [dots], x, y, _HEIGHT, same_scale=True, colour_bar=bar)


def district_map(name: str, title: str, district: District, values: Any, label: str = "") -> Chart:
    """Each village is a circle whose area shows its size. Without centres, they stand in rows.

    The values are in the order of the villages. They are numbers, or a `pd.Categorical`.
    """
    sizes = np.array([len(village) for village in district.villages])
    named = len(sizes) <= _MOST_NAMED
    if district.centres is None:
        row, column = np.divmod(np.arange(len(sizes)), math.ceil(math.sqrt(len(sizes))))
        places = np.column_stack([column, -row])
    else:
        places = (district.centres - district.centres.min(axis=0)) / 1000
    margin = 0.16 if named else 0.04
    x = Axis(tr("Kilometres east"), _limits(places[:, 0], margin, least=0.1))
    y = Axis(tr("Kilometres north"), _limits(places[:, 1], margin, least=0.1))
    if district.centres is None:
        x = replace(x, label=tr("In rows, since their places are not known"), names={})
        y = replace(y, label="", names={})

    order = np.argsort(-sizes, kind="stable")  # small circles lie on top of large ones
    marks: list[Mark] = []
    if isinstance(values, pd.Categorical):
        colours, bar = [COLOURS[code] for code in values.codes[order]], None
        marks += [key(COLOURS[code], "o", kind, RIM) for code, kind in enumerate(values.categories)]
    else:
        colours, bar = _on_a_scale(np.asarray(values, float)[order], label, _NO_VALUE)
    diameters = np.maximum(np.clip(12_000 / len(sizes), 12, 320) * sizes / sizes.max(), 2) ** 0.5
    marks.append(Dots(places[order, 0], places[order, 1], diameters[order], colours))
    if named:
        marks += _names(places, diameters, district.names)
    to_scale = district.centres is not None
    return Chart(name, title, marks, x, y, _HEIGHT, same_scale=to_scale, colour_bar=bar)


def _names(places: Any, diameters: Any, names: Sequence[str]) -> list[Text]:
    """A name stands above its circle, or below if it covers less there."""
    centres = places * _SPAN / (np.ptp(places, axis=0).max() or 1)
    # The middle, width and height of each circle and of each name so far, in points.
    taken = np.column_stack([centres, diameters, diameters])
    texts = []
    for (x, y), centre, diameter, name in zip(places, centres, diameters, names, strict=True):
        above = Text(x, y, shortened(name, 18), rise=diameter / 2 + 6)
        sides = above, replace(above, rise=-above.rise)
        size = text_width(above.words, above.size), above.size
        boxes = [np.array([centre[0], centre[1] + text.rise, *size]) for text in sides]
        best = int(np.argmin([_covered(box, taken) for box in boxes]))
        texts.append(sides[best])
        taken = np.vstack([taken, boxes[best]])
    return texts


def _covered(box: Any, others: Any) -> float:
    overlaps = (others[:, 2:] + box[2:]) / 2 - abs(others[:, :2] - box[:2])
    return float(overlaps.clip(0).prod(axis=1).sum())
