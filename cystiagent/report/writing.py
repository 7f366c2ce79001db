"""Drawing the report of results of any kind."""

from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

from cystiagent.checks.paths import typed_path
from cystiagent.errors import InputError
from cystiagent.locale.language import ENGLISH, known_language, speaking
from cystiagent.locale.recall import recall
from cystiagent.report.page import Page
from cystiagent.stopping import stoppable
from cystiagent.storage.files import Folder
from cystiagent.storage.study import Study

# Each kind's page. They are named and not imported, since one command needs one kind.
_PAGES = {
    "run": "run:run_page",
    "sweep": "sweep:sweep_page",
    "calibration": "calibration:calibration_page",
    "sensitivity": "sensitivity:sensitivity_page",
    "netlogo": "netlogo:comparison_page",
    "burden": "burden:burden_page",
    "plan": "plan:plan_page",
    "epicyst": "epicyst:epicyst_page",
    "models": "model_comparison:models_page",
    "mean-burden": "mean_burden:mean_burden_page",
    "vaccination": "vaccination:vaccination_page",
    "village": "village_check:village_page",
    "district": "district_check:district_page",
    "district-calibration": "district_calibration:calibration_page",
    "district-run": "district_run:run_page",
    "district-plan": "district_plan:plan_page",
}
_ONLY_IN_ENGLISH = (
    *("sensitivity", "netlogo", "burden"),
    *("epicyst", "models", "mean-burden", "vaccination"),
)


def page_of(results: Study) -> Page:
    return resolve_name(f"cystiagent.report.pages.{_PAGES[results.kind]}")(results)


@stoppable
def write_report(
    results: Study, folder: Folder, *, figures: str | None = None, lang: str = ENGLISH
) -> Path:
    """Write report.html into the folder. With `figures` "png" or "svg", save each figure too.

    `lang` is the report's language, such as "es" for Spanish.
    """
    from cystiagent.report.biases import known_biases
    from cystiagent.report.html import write_page

    if known_language(lang) != ENGLISH and results.kind in _ONLY_IN_ENGLISH:
        raise InputError(
            f"the report of {results.kind} results is only in English, so leave the language out. "
            "Those of village check, calibrate, run, plan and district are translated."
        )
    with speaking(lang):
        page = page_of(results)
        notes = [recall("note", note) for note in page.notes]
        page = replace(page, notes=notes, biases=known_biases(results))
        return write_page(page, typed_path(folder), figures)
