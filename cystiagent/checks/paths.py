"""Paths as users type them."""

import os
from pathlib import Path


def typed_path(path: str | os.PathLike[str]) -> Path:
    """With ~ as the home folder. Path's own way fails on a name such as "~draft.csv"."""
    return Path(os.path.expanduser(path))  # noqa: PTH111
