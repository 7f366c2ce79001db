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
INITIAL = (0.029, 0.165, 0.067)


def run(
    census,
    parameters,
    scenario,
    *,
    weeks,
    burn_in,
    seed,
    initial=INITIAL,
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
    for _ in range(burn_in):
        village.step()
    this = Run(village, scenario, seed, surveyor, team)
    for week in range(weeks + 1):
        this.advance(week)
    return this.results()


class Run:
    """A village's weeks from the end of the burn-in, which is week 0."""

    def __init__(self, village, scenario, seed, surveyor=Surveyor, team=Team):
        self.village, self.team = village, team
        self.interventions = [Intervention(table) for table in scenario.get("intervention", [])]
        self.surveys = surveyor(village, Dice(f"surveys {seed}"))
        self.records = []

    def advance(self, week):
        if week > 0:
            self.village.step()
        fieldwork = self.team(self.village, self.surveys)
        for intervention in self.interventions:
            intervention.apply(fieldwork, week)
        self.village.events["household_visits"] = len(fieldwork.visited)
        self.records.append(record(self.village))

    def results(self):
        sizes = {"people": len(self.village.people()), "pigs": len(self.village.pigs())}
        series = {name: [counts[name] for counts in self.records] for name in COUNTS}
        return sizes | series | {"surveys": self.surveys.found}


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
