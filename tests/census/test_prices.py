"""Prices as an accountant's table, a TOML file, a dictionary or a data frame."""

import io

import pandas as pd
import pytest

import cystiagent as ca
from cystiagent.census.prices.words import UNIT_NAMES, name_of
from cystiagent.studies.common.prices import UNITS, Prices, load_costs
from tests.census.forms import save_file, save_workbook

TREAT = [ca.Scenario("treat", [ca.Intervention([ca.TreatPeople()])])]
OF_UNIT = {"niclosamide_dose": 1.5, "household_visit": 4, "village_round": 1250}
PRICES = Prices("PEN", OF_UNIT)
PLAIN = "niclosamide_dose,1.5\nhousehold_visit,4\nvillage_round,1250\n"
HEADED = "unit,price (PEN)\n"
TOML = PLAIN.replace(",", " = ")
BUDGET = [
    ["PROGRAMA DE CISTICERCOSIS, ZONA SUR"],
    ["Precios de 2026, en soles"],
    [""],
    ["N°", "Concepto", "Unidad", "Cantidad", "Costo unitario", "Costo total", "Fuente del precio"],
    ["", "MEDICAMENTOS"],
    [1, "Dosis de niclosamida", "dosis", 1000, 1.5, 1500, "Compra 2025"],
    [2, "Vacuna TSOL18", "dosis", 0, "", "", "por cotizar"],
    ["", "Subtotal", "", "", "", 1500],
    [3, "Visitas domiciliarias", "visita", 300, 4, 1200],
    [4, "Ronda (transporte y personal)", "ronda", 6, 1250, 7500],
    ["", "TOTAL", "", "", 1255.5, 10200],
    ["Tipo de cambio (US$): 3.7"],
]
FORMS = {
    "header": HEADED + PLAIN,
    "no header": f"currency,PEN\n{PLAIN}",
    "currency last": f"item,cost\n{PLAIN}Moneda,soles\n",
    "currency in a note": f"item,cost\n{PLAIN}\nMoneda: soles\n",
    "currency above": f"Moneda:,S/\nitem,cost\n{PLAIN}",
    "title": f"All prices in PEN\n{PLAIN}",
    "comments": f"# in USD, 2020\n{HEADED}{PLAIN}# latrine,5\n",
    "currency as header": f"Insumo,Soles\n{PLAIN}",
    "currency column": "unit,price,currency\n" + PLAIN.replace("\n", ",PEN\n"),
    "currency first": "Moneda;Precio;Insumo\nS/;1,5;niclosamida\n;4;visita\nPEN;1250;ronda\n",
    "currency unheaded": PLAIN.replace("\n", ",S/.\n"),
    "cells": "1;Niclosamida;S/ 1,50\n2;Visita;S/. 4\n3;Ronda;1.250,00 soles\n",
    "quoted": 'Item,Price (S/)\nNiclosamide,"1,5"\nhousehold visits,4\nRound,"1,250.00"\n',
    "tabs": "Insumo\tP.U. S/\nNICLOSAMIDA\t1.5\nVisita al hogar\t4\nRonda\t1 250\n",
    "prices first": "PEN,currency\n1.5,niclosamida\n\uff14,visita\n1250,ronda\n",
    "wide, with more rows": "niclosamida,visita,ronda\nPEN,PEN,PEN\n1.5,4,1250\nTotal,,1255.5\n",
    "spaces": "currency PEN\n" + PLAIN.replace(",", "   "),
    "wide": "currency,niclosamide_dose,household_visit,village_round,note\nPEN,1.5,4,1250,new\n",
    "wide words": "Precios\nNiclosamida (S/);Visita (S/);Costo por ronda (S/)\n1,5;4;1250\n",
    "toml": f'currency = "PEN"\n{TOML}',
    "toml section": f'years_after = 2\n[costs]\ncurrency = "PEN"\n{TOML}',
    "toml, some above": 'currency = "PEN"\nronda = 1250\n[Costs]\nniclosamida = 1,5\nvisita = 4',
}
REFUSED = {
    f"{HEADED}gasolina,20\n{PLAIN}": "row 2: unknown unit 'gasolina'",
    f"gasolina,S/ 20\n{PLAIN}": "row 1: unknown unit 'gasolina'",
    f"{HEADED}{PLAIN}latrin,20\n": "row 5: unknown unit 'latrin'. Did you mean 'latrine'",
    f"{HEADED}Tableta de niclosamida,1\nvisita,4": "row 2: unknown unit 'Tableta de niclosamida'",
    f"{HEADED}niclosamida,1\nvisita,4\nronda;300": "row 4: unknown unit 'ronda;300'",
    f"{HEADED}{PLAIN},20\n": "row 5: the price 20 has no unit",
    f"{HEADED}{PLAIN}Visita,5\n": "row 5: household_visit is given twice, also in row 3",
    "unit,price 2025,price 2026\nvisit,1,2\n": "row 1: columns 'price 2025', 'price 2026' could",
    "niclosamida;1;2\nvisita;4;5\n": "row 2: it is not clear which column",
    f"Insumo,Cantidad\n{PLAIN}": "row 1: it is not clear which column",
    f"Insumo,Costo total\n{PLAIN}": "row 1: it is not clear which column",
    f"Insumo,Precio (miles de S/)\n{PLAIN}": "row 1: it is not clear which column",
    f"En miles de soles\n{HEADED}{PLAIN}": "row 1: the prices are in thousands",
    "Insumo,Cantidad,Costo\nvisita,10,40\n": "row 1: beside a quantity, 'Costo' could be",
    "Insumo,Unidad,Precio\nNiclosamida,tableta,0.4\n": "row 2: the price is for one 'tableta'",
    f"{HEADED}niclosamida,1,50\nvisita,4\n": "row 2: 1 and 50 stand in two columns",
    "unit,price,notes\nvisit,4,new\nronda,1,250\n": "row 3: 1 and 250 stand in two columns",
    "unit,price,currency\nvisit,4,50\n": "row 2: '50' is not a currency",
    f"{HEADED}{PLAIN}latrine,USD 20\n": "row 5 is in USD, but row 1 is in PEN",
    f"{HEADED}{PLAIN}Obras,Precio (US$)\nlatrine,20\n": "row 5 is in US$, but row 1 is in PEN",
    f"{HEADED}{PLAIN}Obras (en dólares)\nlatrine,20\n": "row 5 is in dólares, but row 1",
    "visita,$4\nronda,USD 9\nletrina,COP 9\n": "row 3 is in COP, but row 2 is in USD",
    f"{HEADED}ronda,1.250\n": "row 2: village_round = 1.250 could be read in two ways",
    f"{HEADED}ronda,2 mil\n": "row 2: village_round must be a number",
    f"{HEADED}ronda,-5\n": "row 2: village_round must be at least 0",
    f"{HEADED}ronda,10%\n": "row 2: village_round is not a share",
    "visita,ronda\n1,2\n3,4\n": "rows 2, 3 each hold prices",
    "visita,ronda\nPEN,USD\n3,4\n": "row 3, column 'ronda' is in USD",
    "visita,ronda,gasolina\n1,2,3\n": "row 2, column 'gasolina': unknown unit",
    f"{HEADED}niclosamida,\nvisita,-\nronda,\n": "for niclosamide_dose, household_visit, village",
    "niclosamida\nvisita\n": "no price for niclosamide_dose, household_visit",
    f"{HEADED}visita,4\nCosto total por ronda,300": "row 3: unknown unit 'Costo total por ronda'",
    "Insumo,Unidad,Precio\nRonda,día,90\n": "row 2: the price is for one 'día'",
    f"Insumo,Precio ZONA SUR\n{PLAIN}": "name the currency",
    "item,pack size,price (USD)\nniclosamide dose,100,50\n": "row 2: beside 'pack size'",
    f"{HEADED}{PLAIN}discount rate,1\n": "For 1 per cent",
    "x,y\n1,2\n": "it names no unit",
    "": "it names no unit",
    'currency = "PEN"\nvisita = 1\nhousehold_visit = 2': "'household_visit' is given twice",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_prices(tmp_path, form):
    assert load_costs(save_file(tmp_path, FORMS[form], "precios.txt"), TREAT) == PRICES


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".xls", ".ods"])
def test_a_budget_with_titles_headings_and_totals(tmp_path, suffix):
    path = save_file(tmp_path, BUDGET, encoding="cp1252")
    if suffix != ".csv":
        path = save_workbook(path.with_suffix(suffix), {"Léame": [["Vacuna"]], "Precios": BUDGET})
    assert load_costs(path, TREAT) == PRICES


def test_two_sheets_of_prices_are_refused(tmp_path):
    path = save_workbook(tmp_path / "prices.xlsx", {"2025": BUDGET, "2026": BUDGET})
    with pytest.raises(ca.InputError, match="the sheets '2025', '2026' each hold prices"):
        load_costs(path, TREAT)


def test_what_python_users_have():
    frame = pd.read_csv(io.StringIO(f"{HEADED}{PLAIN}latrine,\n"))
    table = {"currency": "PEN", **OF_UNIT}
    for source in (
        frame,
        frame.set_index("unit"),
        frame.set_index("unit").rename_axis(None),
        pd.DataFrame(table.items()),
        pd.DataFrame([table]),
        pd.Series(table),
        {"costs": table | {"latrine": None}},
        {"Moneda": "PEN", "Dosis de niclosamida": "1,5", "visits": 4, "ronda": "S/ 1250"},
    ):
        assert load_costs(source, TREAT) == PRICES


@pytest.mark.parametrize(
    ("written", "kept"), [("US dollars", "USD"), ("$", "$"), ("credits", "credits"), ("€", "EUR")]
)
def test_the_currency_and_the_discount_rate(tmp_path, written, kept):
    path = save_file(tmp_path, f"{PLAIN}currency,{written}\nTasa de descuento,5%\n")
    assert load_costs(path, TREAT) == Prices(kept, OF_UNIT, 0.05)


def test_a_label_may_say_that_the_rate_is_in_per_cent(tmp_path):
    path = save_file(tmp_path, f"{HEADED}{PLAIN}discount rate (%),1\n")
    assert load_costs(path, TREAT).discount_rate == 0.01


def test_every_unit_is_known_by_its_name_and_by_its_words_in_reports():
    assert tuple(UNITS) == UNIT_NAMES
    for name, unit in UNITS.items():
        spanish = ca.InputError(unit.words).in_language("es")
        assert {name_of(label) for label in (name, unit.words, spanish)} == {name}


@pytest.mark.parametrize(("content", "message"), REFUSED.items())
def test_what_could_be_misread_is_refused(tmp_path, content, message):
    with pytest.raises(ca.InputError) as caught:
        load_costs(save_file(tmp_path, content), TREAT)
    assert "census.csv: " in str(caught.value)
    assert message in str(caught.value)
    assert caught.value.field.split(".")[0] == "costs"


def test_all_that_is_missing_is_named_at_once_with_what_to_add(tmp_path):
    lacking = "no price for niclosamide_dose, household_visit. "
    with pytest.raises(ca.InputError, match=rf'{lacking}.* a row.*"Unit price \(PEN\)"'):
        load_costs(save_file(tmp_path, "unit,price\nlatrine,300\n"), TREAT)
    with pytest.raises(ca.InputError, match=f'{lacking}.*dose = 2.50.*currency = "PEN"'):
        load_costs({}, TREAT)


def test_a_sweep_needs_the_prices_of_its_combinations_and_no_others():
    drugs = {"drug": ["praziquantel", "albendazole"]}
    with pytest.raises(ca.InputError, match="for praziquantel_dose, albendazole_dose, household_v"):
        ca.sweep(scenarios=TREAT, vary=drugs, costs=pd.DataFrame({"latrine": [1], "corral": [1]}))


def test_a_plan_needs_the_prices_of_its_strategies_and_of_what_it_is_against():
    space = {"family": {"latrines": 0.9}}
    for where in ({"space": space, "costs": {}}, {"space": space | {"costs": {}}}):
        with pytest.raises(ca.InputError, match="for niclosamide_dose, household_visit, latrine"):
            ca.plan(against=TREAT[0], **where)
