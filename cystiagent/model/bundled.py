"""Where the data shipped with the package lives."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


def bundled_folder(name: str) -> Path:
    """A top-level data folder: inside the package in a wheel, beside it in a checkout."""
    packaged = _PACKAGE / "bundled_data" / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name
