"""Opening stored results of any kind."""

from pkgutil import resolve_name
from typing import Any

from cystiagent.storage.files import Folder
from cystiagent.storage.hdf5 import blamed_on_damage, read_record, results_file
from cystiagent.storage.kinds import KINDS


def load_results(source: Folder) -> Any:
    """The results that a command or `save` wrote, from their folder or their results.h5."""
    record = read_record(source)
    study = resolve_name(f"cystiagent:{KINDS[record.kind].study}")
    with blamed_on_damage(results_file(source)):
        return study._stored(record, results_file(source))
