"""Drawing the report of results of any kind."""

from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError
from cystiagent.locale.language import ENGLISH, known_language, speaking, translated
from cystiagent.report.page import Page
from cystiagent.stopping import stoppable
from cystiagent.storage.files import Folder
from cystiagent.storage.kinds import KINDS
from cystiagent.storage.study import Study


def page_of(results: Study) -> Page:
    return resolve_name(f"cystiagent.report.pages.{KINDS[results.kind].page}")(results)


@stoppable
def write_report(
    results: Study, folder: Folder, *, figures: str | None = None, lang: str = ENGLISH
) -> Path:
    """Write the report of these results, and give its path.

    Parameters
    ----------
    results : Study
        What a study such as `simulate`, or `load_results`, gave.
    folder : str or path
        Where report.html goes.
    figures : {"png", "svg"}, optional
        Save each figure as such a file too.
    lang : str
        The report's language, such as "es" for Spanish.
    """
    from cystiagent.report.biases import known_biases
    from cystiagent.report.html import write_page

    if known_language(lang) != ENGLISH and not KINDS[results.kind].translated:
        raise InputError(
            "the report of {kind} results is only in English, so leave the language out. Those of "
            "village check, calibrate, run, plan and district are translated.",
            field="lang",
            kind=results.kind,
        )
    with speaking(lang):
        page = page_of(results)
        notes = [translated(note) for note in page.notes]
        page = replace(page, notes=notes, biases=known_biases(results))
        return write_page(page, typed_path(folder), figures)
