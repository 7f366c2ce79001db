"""cystiagent burden"""

from typing import Annotated

import typer

from cystiagent import defaults
from cystiagent.cli import options
from cystiagent.cli.output import Output


def burden(
    source: Annotated[
        str, typer.Argument(metavar="FILE", help="A TOML file of a country or district.")
    ] = "tanzania",
    preset: Annotated[
        str | None,
        typer.Option(
            metavar="published|printed|annual",
            help="How healers and medication are costed.  [default: the file's, or published]",
        ),
    ] = None,
    age_weighting: Annotated[
        bool | None, typer.Option(help="Weight years of life by age.  [default: the file's, or no]")
    ] = None,
    discount_rate: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help="Yearly, such as 3%, up to 20%.  [default: the file's, or 0]"
        ),
    ] = None,
    point: Annotated[bool, typer.Option("--point", help="Hold every input at its mean.")] = False,
    draws: Annotated[int, typer.Option(help="Monte Carlo draws.")] = 100_000,
    seed: options.Seed = defaults.SEED,
    template: Annotated[
        bool, typer.Option("--template", help="Print the Tanzania file, to copy and edit.")
    ] = False,
    *,
    values: options.Values,
    output: Output,
) -> None:
    """Estimate a year's cases, deaths, DALYs and costs.

    The place is a country or a district, and the method is that of Trevisan et al. (2016).
    """
    from cystiagent.aggregate.burden.analysis import burden
    from cystiagent.aggregate.burden.place import EXAMPLE, check_changes
    from cystiagent.report.pages.aggregate.burden import summary_cells

    if template:
        print(EXAMPLE.read_text(encoding="utf-8"), end="")
        return
    with output.folder("burden") as folder:
        study = burden(
            source,
            parameters=values.read(check_changes),
            preset=preset,
            age_weighting=age_weighting,
            discount_rate=discount_rate,
            point=point,
            draws=draws,
            seed=seed,
        )
        place = study._settings.input
        data = {
            **{name: place[name] for name in ("name", "preset", "age_weighting", "discount_rate")},
            "currency": place["report_currency"],
            **study.summary().drop(columns="preset").set_index("quantity").to_dict("index"),
            "indices": study.indices(),
        }
        output.finish(study, folder, summary_cells(study), data)
