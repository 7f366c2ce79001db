"""Writing measured figures into the docs, between the lines <!-- NAME --> and <!-- end -->."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from benchmarks.field_data import NoReferenceDataError
from benchmarks.measure import machine
from cystiagent.checks.names import known_name
from cystiagent.errors import ModelWarning

DOCS = Path(__file__).parent.parent / "docs"


def regenerate(
    page: str, parts: Mapping[str, Callable[[], Iterable[str]]], names: Sequence[str]
) -> None:
    """Print the named parts, or all, and put them in the page."""
    warnings.simplefilter("ignore", ModelWarning)
    _replace(DOCS / page, "machine", f"Measured on: {machine()}.")
    for name in [known_name(name, parts, "part") for name in names] or parts:
        try:
            text = "\n\n".join(parts[name]())
        except NoReferenceDataError as reason:
            print(f"{name}: {reason}")
            continue
        print(text, end="\n\n", flush=True)
        _replace(DOCS / page, name, text)


def _replace(path: Path, name: str, text: str) -> None:
    before, marker, rest = path.read_text(encoding="utf-8").partition(f"<!-- {name} -->\n")
    after = rest[rest.index("<!-- end -->") :]
    path.write_text(f"{before}{marker}{text}\n{after}", encoding="utf-8")
