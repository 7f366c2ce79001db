"""One small census, and ways of saving it."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
import xlwt
from scipy.spatial.distance import pdist

from cystiagent.census import load_village
from cystiagent.errors import InputError

HEADER = ["id", "x", "y", "humans", "pigs", "latrine", "latrine_use", "corral", "corral_use"]
ROWS = [
    ["007", 563120.5, 9605210.25, 4, 2, "yes", "yes", "yes", "sometimes"],
    ["NA", 563180.0, 9605260.5, 3, 0, "no", "no", "no", "never"],
    ["Peña", 563075.25, 9605305.0, "", 12, "yes", "no", "", ""],
    ["7", 563240.75, 9605190.75, 6, "", "", "", "yes", "always"],
]
TABLE = [HEADER, *ROWS]
POINTS = [row[1:3] for row in ROWS]
CLEAN = pd.DataFrame(
    {
        "id": ["007", "NA", "Peña", "7"],
        "x": [row[1] for row in ROWS],
        "y": [row[2] for row in ROWS],
        "humans": pd.array([4, 3, None, 6], "Int64"),
        "pigs": pd.array([2, 0, 12, None], "Int64"),
        "latrine": pd.array([True, False, True, None], "boolean"),
        "latrine_use": pd.array([True, False, False, None], "boolean"),
        "corral": pd.array([True, False, None, True], "boolean"),
        "corral_use": pd.array(["sometimes", "never", None, "always"], "string"),
    }
)


def as_text(rows, separator=",", decimal=".", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(
        [str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()


def with_columns(header, *cells):
    """A census of good positions, and these further cells."""
    return f"x,y,{header}\n" + "".join(f"{30 * n},5,{each}\n" for n, each in enumerate(cells))


def save_file(folder, content, name="census.csv", encoding="utf-8"):
    """Save bytes, text, or rows as CSV, and give the path."""
    if not isinstance(content, bytes):
        content = (content if isinstance(content, str) else as_text(content)).encode(encoding)
    (folder / name).write_bytes(content)
    return folder / name


def save_workbook(path, sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for number, row in enumerate(rows):
                for place, cell in enumerate(row):
                    sheet.write(number, place, cell)
        book.save(path)
    else:
        with pd.ExcelWriter(path) as writer:
            for name, rows in sheets.items():
                width = max(map(len, rows))
                padded = [[*row, *[None] * (width - len(row))] for row in rows]
                pd.DataFrame(padded).to_excel(writer, sheet_name=name, header=False, index=False)
    return path


def assert_clean(village):
    pd.testing.assert_frame_equal(village.census, CLEAN, check_exact=True)


def distances(village):
    return pdist(village.census[["x", "y"]].to_numpy())


def assert_same_layout(one, other, within=0.05):
    np.testing.assert_allclose(distances(one), distances(other), atol=within)


def assert_refused(path, *phrases, **options):
    with pytest.raises(InputError) as caught:
        load_village(path, **options)
    for phrase in (path.name, *phrases):
        assert phrase in str(caught.value)
