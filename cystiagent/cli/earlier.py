"""What `run --from` takes from stored results."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cystiagent.cli.options import Fit
from cystiagent.cli.printing import print_notes
from cystiagent.errors import InputError

if TYPE_CHECKING:
    from cystiagent.storage.study import Study


def load_earlier(folder: Path) -> "Study":
    from cystiagent.studies.common.loading import load_results

    earlier: Study = load_results(folder)
    if earlier.kind not in ("run", "plan"):
        remedy = "Give it with --calibration." * (earlier.kind == "calibration")
        raise InputError(
            f"--from takes a folder that run or plan wrote, and {folder} holds {earlier.kind} "
            f"results. {remedy or 'Give another folder.'}"
        )
    return earlier


def inherited(earlier: "Study", fit: Fit) -> dict[str, Any]:
    """Arguments of `simulate` that set the village up as it was, but for what `fit` asks."""
    from cystiagent.model.biology import check_biology
    from cystiagent.report.provenance import biology_of
    from cystiagent.report.words import assignments

    settings, biology = earlier.settings, biology_of(earlier)
    taken = {"burn_in": settings["burn_in"], "epilepsy_rate": settings.get("epilepsy")}
    if fit.calibration is None and check_biology(fit.biology) in (None, biology):
        same = {"calibration": earlier, "parameters": settings["parameters"], "biology": biology}
        return taken | same
    if str(fit.calibration).lower() == "none":
        fit = replace(fit, biology=fit.biology or biology)
    chosen = _chosen_values(earlier, biology)
    print_notes(
        [
            "With another calibration or biology, --from takes no fitted values."
            + f" It keeps {assignments(chosen)}." * bool(chosen)
        ]
    )
    return taken | {"calibration": fit.calibration, "parameters": chosen, "biology": fit.biology}


def _chosen_values(earlier: "Study", biology: str) -> dict[str, float]:
    """Those that are neither the biology's, the village's, nor a calibration's to give."""
    from cystiagent.model.parameters import FACTORS, REGIONAL, TUNING, defaults

    usual = defaults(biology) | dict(earlier.villages[0].parameters)
    return {
        name: value
        for name, value in earlier.settings["parameters"].items()
        if value != usual[name] and name not in (*TUNING, *FACTORS, *REGIONAL)
    }
