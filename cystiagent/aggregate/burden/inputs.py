"""The inputs of the burden model. None has a default, since they differ from place to place."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from cystiagent.aggregate.burden.distributions import Uncertain, check_uncertain
from cystiagent.checks.numbers import MONEY, POPULATION, SHARE, Bounds
from cystiagent.checks.quantities import by_name

HEAD_COUNT = replace(POPULATION, low=0)
_PRICE = replace(MONEY, high=1e15)
_IN_A_YEAR = Bounds(0, 366)
_DALY, _BOTH = ("daly",), ("daly", "total_cost")


class Input(NamedTuple):
    symbol: str
    meaning: str
    bounds: Bounds = SHARE
    affects: tuple[str, ...] = ("total_cost",)


INPUTS = {
    "population": Input("population", "People", POPULATION, _BOTH),
    "exchange_rate": Input("per_usd", "Currency for one of report_currency", Bounds(1e-9, 1e12)),
    "epilepsy_prevalence": Input("prev", "Share of people with epilepsy", SHARE, _BOTH),
    "ncc_share": Input("ncc", "Share of epilepsy due to neurocysticercosis", SHARE, _BOTH),
    "treated_share": Input("trt", "Share of patients treated", SHARE, _DALY),
    "disability_weight_treated": Input("dwt", "Disability weight if treated", SHARE, _DALY),
    "disability_weight_untreated": Input("dwu", "Disability weight if untreated", SHARE, _DALY),
    "case_fatality": Input("cfr", "Deaths per new case", SHARE, _DALY),
    "hospitalised_share": Input("ph", "Share of patients admitted in a year"),
    "hospital_days": Input("stay", "Days of one patient's stay", _IN_A_YEAR),
    "healer_only_share": Input("healer_only", "Share of other patients who see only a healer"),
    "doctor_only_share": Input("doctor_only", "Share of other patients who see only a doctor"),
    "doctor_and_healer_share": Input("both", "Share of other patients who see both"),
    "doctor_visits": Input("vis", "Visits to a doctor in a year", _IN_A_YEAR),
    "healer_visits": Input("healer_visits", "Visits to a healer in a year", Bounds(1, 366)),
    "medicated_share": Input("pm", "Share medicated, of those in medical care"),
    "bed_day_price": Input("price_bed_day", "Price of a day in hospital", _PRICE),
    "doctor_fee": Input("price_doctor", "Price of a visit to a doctor", _PRICE),
    "healer_fee": Input("heal", "A healer's fee", _PRICE),
    "monthly_drug_price": Input("price_drug_month", "Price of a month's medication", _PRICE),
    "active_share": Input("active", "Share of people who are economically active"),
    "jobless_share": Input("jobless", "Share of active patients jobless through epilepsy"),
    "working_days": Input("wd", "Working days in a year", _IN_A_YEAR),
    "days_lost": Input("lost", "Days lost in a year by a patient in work", _IN_A_YEAR),
    "working_days_per_month": Input("days_per_month", "Working days in a month", Bounds(1, 31)),
    "monthly_salary": Input("sal", "A month's pay", _PRICE),
    "pigs": Input("pigs", "Pigs kept", HEAD_COUNT),
    "pig_cysticercosis": Input("pp", "Share of pigs with cysts at tongue inspection"),
    "sold_share": Input("sold", "Share of pigs sold in a year"),
    "value_lost_share": Input("price_loss", "Share of its price that an infected pig loses"),
    "pig_price": Input("pig", "Price of a healthy pig", _PRICE),
}
CARE_SHARES = ("healer_only_share", "doctor_only_share", "doctor_and_healer_share")
PRICES = tuple(name for name, entry in INPUTS.items() if entry.bounds is _PRICE)


def named_inputs(given: Mapping[str, object] | None) -> dict[str, object]:
    """The inputs as they were written, under their descriptive names."""
    return by_name(given, {entry.symbol: name for name, entry in INPUTS.items()})


def check_inputs(given: Mapping[str, object] | None) -> dict[str, Uncertain]:
    """The given numbers and distributions, in bounds and under their descriptive names."""
    return {
        name: SHARE.read(name, value)  # these share one whole, so they cannot vary independently
        if name in CARE_SHARES
        else check_uncertain(name, value, INPUTS[name].bounds)
        for name, value in named_inputs(given).items()
    }
