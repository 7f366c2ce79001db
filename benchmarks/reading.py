"""Reading time and memory against the size of the census."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import cystiagent as ca
from benchmarks.measure import markdown

SIZES = (10_000, 100_000)
# In a process of its own, so that the peak counts what libraries allocate outside Python.
_READ = """
import sys
import cystiagent as ca
from benchmarks.measure import seconds
from benchmarks.probe import peak_memory
ca.load_village(sys.argv[1])  # a small one, so that all libraries are loaded
before = peak_memory()
print(seconds(lambda: ca.load_village(sys.argv[2])), peak_memory() - before)
"""


def census(households: int) -> pd.DataFrame:
    places = ca.generate_village(households).to_frame()
    generator = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "Casa": places["id"],
            "Latitud": (-4.5 + places["y"] / 111_000).round(6),
            "Longitud": (-80.5 + places["x"] / 111_000).round(6),
            "Personas": generator.integers(1, 9, households),
            "Cerdos": generator.integers(0, 5, households),
            "Letrina": generator.choice(["sí", "no", ""], households),
        }
    )


def table() -> Iterator[str]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for suffix, write in (("csv", pd.DataFrame.to_csv), ("xlsx", pd.DataFrame.to_excel)):
            paths = [Path(folder, f"{size}.{suffix}") for size in (2_000, *SIZES)]
            for path in paths:
                write(census(int(path.stem)), path, index=False)
            for size, path in zip(SIZES, paths[1:], strict=True):
                printed = subprocess.check_output([sys.executable, "-c", _READ, paths[0], path])
                time, memory = map(float, printed.split())
                rows.append((suffix, f"{size:,}", f"{time:.2f}", f"{memory / 1e6:.0f}"))
    yield markdown(pd.DataFrame(rows, columns=["Format", "Households", "Seconds", "Peak MB added"]))
