"""What the names of a sweep mean."""

from collections.abc import Sequence
from typing import Any

from cystiagent.formats.wording import in_words, number
from cystiagent.locale.language import mark, tr
from cystiagent.model.parameters import PARAMETERS
from cystiagent.model.scenario.files import scenario_from_dict
from cystiagent.model.scenario.varying import settings_of
from cystiagent.report.parts import Row, paragraph
from cystiagent.report.words import ACTIONS, meaning
from cystiagent.studies.sweep.results import Swept

_SETTINGS = {
    "never_people": mark("Share of people who never take part"),
    "never_pig_owners": mark("Share of pig owners who never take part"),
    "start": mark("Week of the first round"),
    "delay": mark("Weeks from the start of a round to its actions"),
    "interval": mark("Weeks between rounds"),
    "rounds": mark("Number of rounds"),
    "radius": mark("Radius of a ring, in metres"),
    "participation": mark("Share who take part"),
    "sensitivity": mark("Sensitivity of the test"),
    "specificity": mark("Specificity of the test"),
    "false_positive": mark("Chance of a false positive"),
    "uptake": mark("Share of positives who accept treatment"),
    "efficacy": mark("Share in whom it works"),
    "doses": mark("Doses of niclosamide"),
    "drug": mark("Drug for people"),
    "mg_per_kg": mark("Praziquantel, in mg/kg"),
    "min_age": mark("Age of the youngest pigs, in weeks"),
    "protection": mark("Weeks for which a cured pig is protected"),
    "share": mark("Share that is reached"),
    "ownership": mark("Share of households that have one"),
    "use": mark("Share of owners who always use it"),
}


def value_words(value: Any) -> str:
    return value if isinstance(value, str) else number(value, 6)


def combination(row: Row, names: Sequence[str]) -> str:
    return ", ".join(f"{name} = {value_words(row[name])}" for name in names)


def label(name: str) -> str:
    setting = name.rpartition(".")[2]
    if setting not in PARAMETERS:
        return tr(_SETTINGS[setting])
    return f"{meaning(setting)} ({tr(PARAMETERS[setting].unit)})"


def explained(sweep: Swept[Any], name: str) -> str:
    """With the actions that it reaches."""
    scenarios = map(scenario_from_dict, sweep._settings.scenarios)
    named = (key for scenario in scenarios for key in settings_of(scenario))
    kinds = [key.partition(".")[0] for key in named if key == name or key.endswith(f".{name}")]
    actions = [tr(ACTIONS[kind]) for kind in dict.fromkeys(kinds) if kind in ACTIONS]
    applies = tr("It applies to: {actions}.", actions=in_words(actions)) if actions else ""
    return paragraph(f"{name}: {label(name)}.", applies)
