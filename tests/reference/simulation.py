"""One whole run: set-up, burn-in, then weeks of transmission, interventions and recording."""

from .actions import Team
from .agents import HEAVY, LIGHT
from .interventions import Intervention
from .week import Model

STOCKS = (
    "taeniasis",
    "pig_light",
    "pig_heavy",
    "pig_seropositive",
    "shedders",
    "contaminated_sites",
)
EVENTS = (
    "new_taeniasis",
    "new_pig_infections",
    "new_seropositive",
    "pigs_born",
    "heavy_pigs_slaughtered",
    "people_screened",
    "people_treated",
    "pigs_inspected",
    "pigs_treated",
    "pigs_vaccinated",
    "pigs_removed",
    "household_visits",
)
COUNTS = STOCKS + EVENTS


def run(
    census,
    parameters,
    scenario,
    *,
    weeks,
    burn_in,
    seed,
    initial=(0.029, 0.165, 0.067),
    model=Model,
):
    """Return `people`, `pigs` and, for each name in COUNTS, its values in weeks 0 to `weeks`.

    `census` has a dict per household, `parameters` is complete, and `scenario` is parsed TOML.
    `initial` holds the chances of taeniasis, light and heavy infection at set-up.
    """
    village = model(census, parameters, scenario, initial, seed)
    interventions = [Intervention(table) for table in scenario.get("intervention", [])]
    for _ in range(burn_in):
        village.step()
    records = [record(village)]
    for week in range(1, weeks + 1):
        village.step()
        team = Team(village)
        for intervention in interventions:
            intervention.apply(team, week)
        village.events["household_visits"] = len(team.visited)
        records.append(record(village))
    sizes = {"people": len(village.people()), "pigs": len(village.pigs())}
    return sizes | {name: [counts[name] for counts in records] for name in COUNTS}


def record(village):
    people, pigs = village.people(), village.pigs()
    stocks = {
        "taeniasis": sum(person.worm is not None for person in people),
        "pig_light": sum(pig.infection == LIGHT for pig in pigs),
        "pig_heavy": sum(pig.infection == HEAVY for pig in pigs),
        "pig_seropositive": sum(pig.seropositive for pig in pigs),
        "shedders": sum(person.sheds(village.week) for person in people),
        "contaminated_sites": sum(household.site.eggs for household in village.households),
    }
    return stocks | {name: village.events[name] for name in EVENTS}
