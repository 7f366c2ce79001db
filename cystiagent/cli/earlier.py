"""What `run --from` takes from stored results."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cystiagent.cli.options import Fit
from cystiagent.cli.printing import print_notes
from cystiagent.errors import InputError
from cystiagent.messages import said

if TYPE_CHECKING:
    from cystiagent.storage.settings import VillageSettings
    from cystiagent.storage.study import Study


def load_earlier(folder: Path) -> "Study[VillageSettings]":
    from cystiagent.studies.common.loading import load_results

    earlier: Study[Any] = load_results(folder)
    if earlier.kind not in ("run", "plan"):
        remedy = said("Give another folder.")
        if earlier.kind == "calibration":
            remedy = said("Give it with --calibration.")
        raise InputError(
            "--from takes a folder that run or plan wrote, and {folder} holds {kind} results. "
            "{remedy}",
            field="--from",
            folder=str(folder),
            kind=earlier.kind,
            remedy=remedy,
        )
    return earlier


def inherited(earlier: "Study[VillageSettings]", fit: Fit) -> dict[str, Any]:
    """Arguments of `simulate` that set the village up as it was, but for what `fit` asks."""
    from cystiagent.model.biology import check_biology
    from cystiagent.report.words import assignments

    settings, biology = earlier._settings, earlier._settings.biology
    taken = {"burn_in": settings.burn_in, "epilepsy_rate": settings.epilepsy}
    if fit.calibration is None and check_biology(fit.biology) in (None, biology):
        same = {"calibration": earlier, "parameters": settings.parameters, "biology": biology}
        return taken | same
    if str(fit.calibration).lower() == "none":
        fit = replace(fit, biology=fit.biology or biology)
    chosen = _chosen_values(earlier, biology)
    note = "With another calibration or biology, --from takes no fitted values."
    print_notes([f"{note} It keeps {assignments(chosen)}." if chosen else note])
    return taken | {"calibration": fit.calibration, "parameters": chosen, "biology": fit.biology}


def _chosen_values(earlier: "Study[VillageSettings]", biology: str) -> dict[str, float]:
    """Those that are neither the biology's, the village's, nor a calibration's to give."""
    from cystiagent.model.parameters import FACTORS, REGIONAL, TUNING, defaults

    usual = defaults(biology) | dict(earlier.villages[0].parameters)
    return {
        name: value
        for name, value in earlier._settings.parameters.items()
        if value != usual[name] and name not in (*TUNING, *FACTORS, *REGIONAL)
    }
