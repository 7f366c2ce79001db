"""cystiagent run"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from cystiagent.cli import options
from cystiagent.cli.output import BatchOutput

if TYPE_CHECKING:
    import pandas as pd


def run(
    village: options.VillageName = "example",
    scenario: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE",
            help="A built-in scenario or a TOML file. May be repeated; 'none' is always added.  "
            "[default: ring-treatment and mass-treatment]",
        ),
    ] = None,
    runs: Annotated[int, typer.Option(help="Runs of each scenario.")] = 500,
    weeks: options.Weeks = 300,
    burn_in: options.BurnIn = 500,
    *,
    values: options.Values,
    census: options.Census,
    fit: options.Fit,
    output: BatchOutput,
) -> None:
    """Compare control strategies in a village."""
    from cystiagent.model.scenario import PAPER_SCENARIOS, load_scenarios

    parameters = values.read()
    scenarios = load_scenarios(scenario or PAPER_SCENARIOS)
    if all(one.name != "none" for one in scenarios):
        scenarios = load_scenarios(["none", *scenarios])
    loaded = census.load(village)

    from cystiagent.studies.simulation.simulate import simulate

    with output.folder("run") as folder:
        results = simulate(
            loaded,
            scenarios,
            runs=runs,
            weeks=weeks,
            burn_in=burn_in,
            parameters=parameters,
            **asdict(fit),
            **output.keywords(folder),
        )
        summary = results.summary()
        output.finish(results, folder, _short_summary(summary), {"summary": summary})


def _short_summary(summary: "pd.DataFrame") -> "pd.DataFrame":
    import pandas as pd

    from cystiagent.formats.wording import number, percent, whole_percent, with_interval

    shown = {}
    for row in summary.to_dict("records"):
        figures = {
            f"{label} {words}": percent(row[f"{outcome}_{moment}"])
            for outcome, label in (
                ("taeniasis", "Taeniasis"),
                ("pig_cysticercosis", "Pigs with cysts"),
            )
            for moment, words in (
                ("before", "before"),
                ("last_round", "at last round"),
                ("end", "at end"),
            )
        }
        shown[row["scenario"]] = figures | {
            "Tapeworms averted": with_interval(row, "taeniasis_averted"),
            "Pig infections averted": with_interval(row, "pig_infections_averted"),
            "Eliminated at some time": whole_percent(row["eliminated_ever"]),
            "Eliminated at end": whole_percent(row["eliminated_end"]),
            "People treated": number(row["people_treated"]),
            "Pigs treated": number(row["pigs_treated"]),
        }
    return pd.DataFrame(shown).reset_index(names="Mean of runs", allow_duplicates=True)
