"""What `run` prints."""

import pandas as pd

from cystiagent.formats.wording import number, percent, whole_percent, with_interval
from cystiagent.model.outcomes import RESOURCES
from cystiagent.report.pages.run.epilepsy import case_format, epilepsy_basis, period
from cystiagent.report.pages.run.page import used_resources
from cystiagent.report.pages.run.surveys import survey_finding
from cystiagent.studies.simulation.results import Results

_HOSTS = {"taeniasis": "Taeniasis", "pig_cysticercosis": "Pigs with cysts"}
_MOMENTS = {"before": "before", "last_round": "at last round", "end": "at end"}


def lead(results: Results) -> list[str]:
    return [
        *survey_finding(results),
        epilepsy_basis(results),
        f"The table gives means over {results.runs:,} runs. Its brackets hold the 95% confidence "
        "interval of the mean, and not the range of single runs.",
    ]


def short_summary(results: Results) -> pd.DataFrame:
    """A column for each scenario."""
    rows, yearly = results.summary().to_dict("records"), results.epilepsy()
    cases, shown = case_format(yearly), {}
    for row in rows:
        years = yearly[yearly["scenario"] == row["scenario"]].to_dict("records")
        shown[row["scenario"]] = {
            **{
                f"{label} {words}": percent(row[f"{outcome}_{moment}"])
                for outcome, label in _HOSTS.items()
                for moment, words in _MOMENTS.items()
            },
            "Tapeworms averted": with_interval(row, "taeniasis_averted"),
            "Pig infections averted": with_interval(row, "pig_infections_averted"),
            "Eliminated at some time": whole_percent(row["eliminated_ever"]),
            "Eliminated at end": whole_percent(row["eliminated_end"]),
            **{
                f"{label} {period(year, results.weeks)}": cases(year[column])
                for column, label in (("cases", "New epilepsy"), ("averted", "Epilepsy averted"))
                for year in years
            },
            "Epilepsy averted in all": with_interval(row, "epilepsy_averted", cases),
            **{RESOURCES[name]: number(row[name]) for name in used_resources(rows)},
        }
    return pd.DataFrame(shown).reset_index(names="Mean of runs", allow_duplicates=True)
