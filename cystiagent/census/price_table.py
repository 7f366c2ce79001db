"""A small table of prices."""

from pathlib import Path
from typing import Any


def read_price_table(path: Path) -> dict[str, Any]:
    raise NotImplementedError  # TRANSITIONAL
