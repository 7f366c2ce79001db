"""A year's cost of epilepsy due to neurocysticercosis, and of cysts in pigs."""

import pandas as pd

PRESETS = {
    "published": "follows the authors' script, which charges one month of medication for a whole "
    "year and divides the healer's fee by the number of visits",
    "printed": "follows the paper's equations, which charge one month of medication for a whole "
    "year and leave out the healer's fee of patients who also see a doctor",
    "annual": "charges twelve months of medication, and the healer's fee for every visit",
}


def human_costs(values: pd.DataFrame, preset: str) -> pd.DataFrame:
    """Each line for each row of `values`, in the currency of the results."""
    at_doctor = values["doctor_only"] + values["doctor_and_healer"]
    at_healer = values["healer_only"] + (0 if preset == "printed" else values["doctor_and_healer"])
    fees = 1 / values["healer_visits"] if preset == "published" else values["healer_visits"]
    medicated = (values["inpatients"] + at_doctor) * values["medicated_share"]
    months = 12 if preset == "annual" else 1
    jobless = values["jobless_share"]
    idle_days = jobless * values["working_days"] + (1 - jobless) * values["days_lost"]
    daily_pay = values["monthly_salary"] / values["working_days_per_month"]
    lines = {
        "hospital_cost": values["inpatients"] * values["hospital_days"] * values["bed_day_price"],
        "doctor_cost": at_doctor * values["doctor_visits"] * values["doctor_fee"],
        "healer_cost": at_healer * fees * values["healer_fee"],
        "medication_cost": medicated * months * values["monthly_drug_price"],
        "inactivity_cost": values["patients"] * values["active_share"] * idle_days * daily_pay,
    }
    return pd.DataFrame(lines).div(values["exchange_rate"], axis=0)


def loss_per_infected_pig(values: pd.DataFrame) -> pd.Series:
    return values["value_lost_share"] * values["pig_price"] / values["exchange_rate"]


def pig_loss(values: pd.DataFrame) -> pd.Series:
    infected_and_sold = values["pigs"] * values["pig_cysticercosis"] * values["sold_share"]
    return infected_and_sold * loss_per_infected_pig(values)
