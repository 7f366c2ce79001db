"""What a field team does. The keyword arguments are a scenario's settings, with their defaults."""

from .dice import rounded

NICLOSAMIDE_EFFICACY = {1: 0.77, 2: 0.87}  # by number of doses


class Team:
    """One week's fieldwork, shared by all interventions so that a visit counts once."""

    def __init__(self, village, surveyor):
        self.village = village
        self.surveyor = surveyor
        self.dice = village.dice
        self.events = village.events
        self.visited = set()

    def inspect_tongues(
        self, households, participation=0.72, sensitivity=None, false_positive=None, min_age=10
    ):
        """Return the positives as (home, pig)."""
        positives = []
        for household, pig in self.pigs_taking_part(households, participation, min_age):
            self.events["pigs_inspected"] += 1
            if self.dice.chance(self.village.tongue_chance(pig, sensitivity, false_positive)):
                positives.append((household, pig))
        return positives

    def treat_people(self, households, participation=0.75, doses=1, efficacy=None):
        if efficacy is None:
            efficacy = NICLOSAMIDE_EFFICACY[doses]
        for person in self.people_taking_part(households, participation):
            self.give_niclosamide(person, efficacy)

    def screen_people(
        self, households, participation=0.75, sensitivity=0.964, uptake=0.918, efficacy=0.933
    ):
        for person in self.people_taking_part(households, participation):
            self.events["people_screened"] += 1
            positive = person.has_mature_worm(self.village.week) and self.dice.chance(sensitivity)
            if positive and self.dice.chance(uptake):
                self.give_niclosamide(person, efficacy)

    def treat_pigs(self, households, participation=0.6, efficacy=1, min_age=10, protection=17):
        for _, pig in self.pigs_taking_part(households, participation, min_age):
            self.events["pigs_treated"] += 1
            if pig.infection and self.dice.chance(efficacy):
                pig.infection = None
                pig.drug_protects_through = self.village.week + protection

    def vaccinate_pigs(self, households, participation=0.7, efficacy=0.99, min_age=10):
        for _, pig in self.pigs_taking_part(households, participation, min_age):
            self.events["pigs_vaccinated"] += 1
            pig.vaccine_doses += 1
            if pig.vaccine_doses == 2 and self.dice.chance(efficacy):
                pig.vaccine_protects = True

    def remove_pigs(self, positives, share=0):
        for household, pig in positives:
            if pig in household.pigs and self.dice.chance(share):
                self.village.replace_with_newborn(household, pig)
                self.events["pigs_removed"] += 1
                self.visited.add(household)

    def latrines(self, households, ownership=0, use=0):
        self.visited.update(households)
        self.raise_share(households, "latrine", True, ownership)
        owners = [household for household in households if household.latrine]
        self.raise_share(owners, "latrine_use", True, use)

    def corrals(self, households, ownership=0, use=0):
        pig_owners = [household for household in households if household.pigs]
        self.visited.update(pig_owners)
        self.raise_share(pig_owners, "corral", True, ownership)
        owners = [household for household in pig_owners if household.corral]
        self.raise_share(owners, "corral_use", "always", use)

    def raise_share(self, households, attribute, value, share):
        """Give the value to random households without it, until the rounded share have it."""
        without = [household for household in households if getattr(household, attribute) != value]
        self.dice.shuffle(without)
        while len(households) - len(without) < rounded(share * len(households)):
            setattr(without.pop(), attribute, value)

    def give_niclosamide(self, person, efficacy):
        self.events["people_treated"] += 1
        if self.dice.chance(efficacy):
            person.worm = None

    def people_taking_part(self, households, participation):
        for household in households:
            for person in household.people:
                self.visited.add(household)
                if person.away or person.never_takes_part:
                    continue
                if self.dice.chance(participation / (1 - self.village.never_people)):
                    yield person

    def pigs_taking_part(self, households, participation, min_age):
        for household in households:
            for pig in household.pigs:
                self.visited.add(household)
                if pig.age < min_age or household.never_offers_pigs:
                    continue
                if self.dice.chance(participation / (1 - self.village.never_pig_owners)):
                    yield household, pig
