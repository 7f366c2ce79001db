"""Options that `run` and `plan` have alike, in a village and in a district."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from cystiagent import defaults
from cystiagent.cli import options
from cystiagent.model.goals import EFFECTS


@dataclass
class Worth:
    """What effects are counted from, and what they and the programme are worth."""

    against: Annotated[
        str | None,
        typer.Option(metavar="SCENARIO", help="Also compare with this scenario, run by run."),
    ] = None
    costs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Prices, as a small table or TOML.")
    ] = None
    burden: Annotated[
        str | None, typer.Option(metavar="FILE", help="A burden file, or 'tanzania': adds DALYs.")
    ] = None
    epilepsy_rate: Annotated[
        str | None,
        typer.Option(
            metavar="RATE|FILE",
            help="New cases of epilepsy from cysts, a year in 1,000 people here, or a burden "
            "file.  [default: from --burden, or northern Peru]",
        ),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """Those that were given."""
        return {name: value for name, value in asdict(self).items() if value is not None}


@dataclass
class Question:
    """What a plan is asked."""

    space: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Strategies to try, and participation.")
    ] = None
    scenario: Annotated[
        list[str] | None,
        options.pairs_option("--scenario", "NAME|FILE", "Try a scenario of your own too."),
    ] = None
    effect: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help=f"What to avert: {', '.join(EFFECTS).replace('_', '-')}. Those of epilepsy "
            "are also called cases and dalys.",
        ),
    ] = "carrier-years"
    budget: Annotated[
        str | None,
        typer.Option(
            metavar="EFFORT", help="Choose the best within this effort or cost, such as 50000."
        ),
    ] = None
    target: Annotated[
        str | None,
        typer.Option(
            "--target",
            metavar="TARGET",
            help="Choose the cheapest that reaches elimination, lasting-elimination, "
            "or a prevalence such as taeniasis=0.5%.",
        ),
    ] = None
    probability: Annotated[str, typer.Option(metavar="SHARE", help="Of reaching the target.")] = (
        str(defaults.PROBABILITY)
    )
    free_tests: Annotated[
        bool, typer.Option("--free-tests", help="Leave tests out of the effort.")
    ] = False
    no_checks: Annotated[
        bool, typer.Option("--no-checks", help="Do not try the choice under other assumptions.")
    ] = False

    def keywords(self) -> dict[str, Any]:
        return {
            "space": self.space,
            "scenarios": self.scenario or (),
            "effect": self.effect,
            "budget": self.budget,
            "target": self.target,
            "probability": self.probability,
            "count_tests": not self.free_tests,
            "checks": not self.no_checks,
        }
