"""One whole run: set-up, burn-in, then weeks of transmission, interventions and recording."""

from .actions import Team
from .agents import HEAVY, LIGHT
from .dice import Dice
from .interventions import Intervention
from .surveys import Surveyor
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
    "niclosamide_doses",
    "praziquantel_doses",
    "albendazole_doses",
    "carcasses_inspected",
    "carcasses_condemned",
    "latrines_built",
    "corrals_built",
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
    surveyor=Surveyor,
    team=Team,
):
    """Return `people`, `pigs` and, for each name in COUNTS, its values in weeks 0 to `weeks`.

    `surveys` holds the numbers tested and positive, by week and name.
    `census` has a dict per household, `parameters` is complete, and `scenario` is parsed TOML.
    `initial` holds the chances of taeniasis, light and heavy infection at set-up.
    """
    village = model(census, parameters, scenario, initial, seed)
    interventions = [Intervention(table) for table in scenario.get("intervention", [])]
    for _ in range(burn_in):
        village.step()
    surveys = surveyor(village, Dice(f"surveys {seed}"))
    records = []
    for week in range(weeks + 1):
        if week > 0:
            village.step()
        fieldwork = team(village, surveys)
        for intervention in interventions:
            intervention.apply(fieldwork, week)
        village.events["household_visits"] = len(fieldwork.visited)
        records.append(record(village))
    sizes = {"people": len(village.people()), "pigs": len(village.pigs())}
    series = {name: [counts[name] for counts in records] for name in COUNTS}
    return sizes | series | {"surveys": surveys.found}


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
