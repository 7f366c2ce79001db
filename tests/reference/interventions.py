"""When an intervention acts, and on which households."""

import math

ON_HOUSEHOLDS = (
    "treat_people",
    "screen_people",
    "treat_pigs",
    "vaccinate_pigs",
    "latrines",
    "corrals",
    "inspect_meat",
    "change",
)


class Intervention:
    """One [[intervention]] table. Its weeks count from the end of the burn-in."""

    def __init__(self, table):
        self.table = table
        self.weeks = table["weeks"] if "weeks" in table else regular_weeks(table)
        self.pending = {}  # week of the actions -> (households, positive pigs, willingness)

    def apply(self, team, week):
        self.act_if_due(team, week)  # an earlier round's delayed actions
        if week in self.weeks:
            self.pending[week + self.table.get("delay", 0)] = self.start_round(team)
            self.act_if_due(team, week)

    def start_round(self, team):
        table = self.table
        target = table.get("target", "village")
        households = team.village.households
        if target == "households":
            households = [each for each in households if each.id in table["households"]]
        positives = []
        team.willingness = {} if table.get("together") else None
        if target == "rings" or "remove_pigs" in table or "inspect_tongues" in table:
            positives = team.inspect_tongues(households, **table.get("inspect_tongues", {}))
        if target == "rings":
            radius = table.get("radius", 100)
            households = [
                each
                for each in households
                if any(math.dist(each.position, home.position) <= radius for home, _ in positives)
            ]
        return households, positives, team.willingness

    def act_if_due(self, team, week):
        if week not in self.pending:
            return
        households, positives, team.willingness = self.pending.pop(week)
        for name, settings in self.table.items():
            if name == "remove_pigs":
                team.remove_pigs(positives, **settings)
            elif name == "survey":
                for survey in settings if isinstance(settings, list) else [settings]:
                    team.surveyor.survey(week, households, **survey)
            elif name in ON_HOUSEHOLDS:
                getattr(team, name)(households, **settings)


def regular_weeks(table):
    weeks = [table.get("start", 1)]
    while len(weeks) < table.get("rounds", 1):
        weeks.append(weeks[-1] + table["interval"])
    return weeks
