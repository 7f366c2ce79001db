"""Reports in other languages than English."""

import ast
import html
import json
import pickle
import re
import shutil
import string
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from babel.messages.pofile import read_po, write_po
from matplotlib.figure import Figure
from matplotlib.text import Text

import cystiagent as ca
from cystiagent.formats.wording import interval, number
from cystiagent.locale import catalogue, language
from cystiagent.locale.language import as_forms, speaking, tr, translated
from cystiagent.locale.recall import TEMPLATES, recognised
from cystiagent.messages import figure, stored
from cystiagent.model.diagnostics import TESTS
from cystiagent.model.parameters import PARAMETERS
from cystiagent.model.scenario.files import builtin_scenarios
from cystiagent.report import figures, words
from cystiagent.report.pages.plan.words import programme
from cystiagent.studies.planning.families import read_family
from tests.common import ROOT
from tests.released import SECOND
from tests.report.reading import text_of

TRANSLATED = [
    *("village", "calibration", "field-calibration", "run", "field-run", "sweep", "plan"),
    *("district", "district-calibration", "district-run", "district-plan"),
]
THIN = "\N{NARROW NO-BREAK SPACE}"
GREEK = str.maketrans(string.ascii_letters, "".join(map(chr, range(0x3B1, 0x3B1 + 26))) * 2)


@pytest.fixture(scope="module")
def messages():
    return catalogue.messages()


def edited(source, target, edit):
    with source.open("rb") as file:
        entries = read_po(file)
    edit(entries)
    with target.open("wb") as file:
        write_po(file, entries)
    return target


@pytest.fixture(scope="module")
def made_up_folder(tmp_path_factory):
    """Holds el.po, in which each English letter is a Greek one. English then stands out."""

    def respell(entries):
        for message in (one for one in entries if one.id):
            forms = [
                re.sub(r"({.*?})|[a-zA-Z]+", lambda m: m[1] or m[0].translate(GREEK), form)
                for form in as_forms(message.id)
            ]
            message.string = tuple(forms) if message.pluralizable else forms[0]

    path = tmp_path_factory.mktemp("languages") / "el.po"
    catalogue.update(path)
    return edited(path, path, respell).parent


@pytest.fixture
def made_up(made_up_folder, monkeypatch):
    monkeypatch.setattr(language, "CATALOGUES", made_up_folder)
    return "el"


def english_in(text):
    return set(re.findall(r"\b[A-Za-z]\w+", text))


@pytest.mark.parametrize("code", language.languages()[1:])
def test_a_catalogue_has_every_message_and_no_other(code, messages):
    """To mend it, run `python -m cystiagent.locale CODE` and translate what that lists."""
    assert catalogue.faults(language.CATALOGUES / f"{code}.po", messages) == []


def test_each_fault_of_a_catalogue_is_found(messages, tmp_path):
    def spoil(entries):
        entries.delete("Week")
        entries["Year"].string = ""
        entries["Map"].flags.add("fuzzy")
        entries["Cost ({money})"].string = "Costo ({dinero})"
        entries.add("Gone", "Ido")

    path = edited(language.CATALOGUES / "es.po", tmp_path / "es.po", spoil)
    assert set(catalogue.faults(path, messages)) == {
        *("missing: Week", "empty: Year", "fuzzy: Map", "obsolete: Gone"),
        "other placeholders: Cost ({money})",
    }


def chart_text(chart, _):
    figure = Figure()
    figures.draw(chart, figure.add_subplot())
    return [chart.title, *(one.get_text() for one in figure.findobj(Text))]


# What the stored results' user typed, and the names that commands and files take.
NOT_OURS = (
    *("Añañuca", "Baja", "Cruz", "villages", "año-1", "Every action and every kind of target"),
    *("Personas", "Chanchos", "piglets", "staged", "surveyed", "tongues", "incidence", "USD"),
    *("id", "humans", "pigs", "latrine", "corral", "corral_use", "traveler", "census.csv", "utf-8"),
    *("smc", "spread", "participation", "(none)", ".toml", "Tanzania", "published", *PARAMETERS),
    *("later", "surveys.csv", "Surveys, and tongues as the biology has them", *TESTS),
)


@pytest.mark.parametrize("name", [*TRANSLATED, "regional"])
def test_no_text_of_a_report_escapes_the_catalogue(name, made_up, monkeypatch, tmp_path):
    drawn = []
    monkeypatch.setattr(
        "cystiagent.report.html._image", lambda *given: drawn.extend(chart_text(*given)) or b""
    )
    regional = ROOT / "calibration/northern-peru"
    results = ca.load_results(regional if name == "regional" else SECOND / name)
    page = ca.write_report(results, tmp_path, lang=made_up).read_text(encoding="utf-8")
    assert '<html lang="el">' in page
    page = re.sub(r"(?s)<(style|script|pre)\b.*?</\1>", "", page)
    labels = re.findall(r'(?:alt|aria-label|data-\w+)="(.*?)"', page)
    text = html.unescape("\n".join([re.sub("<.*?>", "\n", page), *labels, *drawn]))
    if name == "plan":  # its strategies' files
        for strategy in sorted(results.strategies()["strategy"], key=len, reverse=True):
            text = text.replace(strategy, "")
    for own in sorted(NOT_OURS, key=len, reverse=True):
        text = text.replace(own, " ")
    assert [line for line in text.splitlines() if english_in(line)] == []


def test_no_note_is_written_without_its_marker():
    """Most notes are in no stored result, so the source is read for them."""
    english_only = ("aggregate", "netlogo", "sensitivity")
    bare = [
        f"{path.name}:{call.lineno}"
        for path in catalogue.PACKAGE.rglob("*.py")
        if path.parent.name not in english_only and path.parent.parent.name not in english_only
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call)
        and re.search(r"notes\S*\.append$|[dD]oubts.*\.(stop|note)$", ast.unparse(call.func))
        and any(isinstance(one, ast.Constant | ast.JoinedStr) for one in call.args)
        and path.name != "model_comparison.py"
    ]
    assert bare == []


def test_an_id_stands_for_one_template(messages):
    ids = Counter(one.context for one in messages if "." in (one.context or ""))
    assert [id for id, templates in ids.items() if templates > 1] == []


def calls_of(*functions):
    for path in catalogue.PACKAGE.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in functions:
                yield f"{path.relative_to(catalogue.PACKAGE)}:{call.lineno}", call


def test_every_stored_message_has_a_dotted_id():
    assert [
        place
        for place, call in calls_of("stored", "nstored")
        if not re.fullmatch(r"'[a-z]+(\.[\w-]+)+'", ast.unparse(call.args[0]))
        and not place.startswith("messages.py")
    ] == []


def test_no_error_is_put_together_from_plain_text():
    """It could not be translated. Give a template, and its values as keywords."""
    assert [
        place
        for place, call in calls_of("InputError", "refusal_of", "said")
        if call.args and isinstance(call.args[-1], ast.JoinedStr | ast.BinOp)
    ] == []


def test_every_placeholder_is_given_its_value():
    """A slip in a message that is seldom needed would otherwise show only to a user."""
    unfilled = []
    for place, call in calls_of("InputError", "refusal_of", "said", "stored", "nstored"):
        given = {keyword.arg for keyword in call.keywords}
        if call.func.id == "nstored":
            given.add("n")
        elif call.func.id == "refusal_of":
            given.add("name")
        elif call.func.id == "InputError":
            given.discard("field")
        elif not given:  # it is filled later
            continue
        texts = [node.value for node in call.args if isinstance(node, ast.Constant)]
        needed = {piece[1] for text in texts for piece in string.Formatter().parse(str(text))}
        if None not in given and not needed - {None} <= given:
            unfilled.append(place)
    assert unfilled == []


def test_every_template_of_earlier_formats_is_recognised_and_translated(made_up):
    earlier = json.loads(TEMPLATES.read_bytes())
    nested = {"listed": "1, 2, 3, 4 and 5 more", "names": "x and y", "settings": "x or y"}

    def example(form):
        values = {}
        for _, name, spec, conversion in string.Formatter().parse(form):
            if conversion == "s" and name not in nested:
                plain = (singular for _, singular, *_ in earlier[name.removeprefix("each_")])
                values[name] = example(min(plain, key=lambda text: text.count("!s")))
            elif name:
                values[name] = nested.get(name, 1234 if spec or name in ("n", "bound") else "x")
        return form.format(**values)

    examples = [
        (kind, example(form))
        for kind, templates in earlier.items()
        for _, *forms in templates
        for form in forms
    ]
    assert len(examples) > 230
    with speaking(made_up):
        assert [
            text for kind, text in examples if english_in(translated(recognised(kind, text)))
        ] == []


def test_a_message_is_translated_by_its_id_whatever_its_english():
    reworded = stored("note.scenario-empty", "Nothing happens in {name}.", name="Pigs with cysts")
    label = stored("survey.pig-cysticercosis", "Infected pigs")
    nested = stored("survey.ages-from", "{survey}, {low}+", survey=label, low=np.int64(8))
    with speaking("es"):
        assert translated(reworded).startswith("El escenario 'Pigs with cysts' no ")
        assert translated(nested) == translated(ca.Survey("pig_cysticercosis", min_age=8).label)
        assert english_in(translated(nested)) & {"Infected", "Pigs", "weeks"} == set()
        assert tr("{low} to {high}", low=label, high=2) == f"{translated(label)} a 2"
        assert translated(figure("1,200.5")) == f"1{THIN}200.5"
    assert translated(reworded) == "Nothing happens in Pigs with cysts."


@pytest.mark.parametrize(
    "text",
    [
        stored("note.of-a-later-release", "Something {what}.", what="new"),
        stored("note.scenario-empty", "{scenario} is empty.", scenario="a"),
        stored("list.more", "{first} and {n} more", first="a", n="many"),
        "Pigs with cysts",
    ],
    ids=["unknown id", "other arguments", "text for a number", "the user's"],
)
def test_what_cannot_be_translated_stays_in_english(text):
    with speaking("es"):
        assert translated(text) == text


@pytest.mark.parametrize("name", ["run", "field-calibration", "plan", "district-plan"])
def test_an_old_result_that_is_saved_again_needs_no_parser(name, monkeypatch, tmp_path):
    monkeypatch.setattr("cystiagent.report.html._image", lambda *given: b"")

    def in_spanish(results):
        return ca.write_report(results, tmp_path / "report", lang="es").read_text(encoding="utf-8")

    old = ca.load_results(SECOND / name)
    old.save(tmp_path / "new")
    expected = in_spanish(old)
    monkeypatch.setattr("cystiagent.locale.recall._read", lambda kind, text: None)
    assert in_spanish(ca.load_results(tmp_path / "new")) == expected


def test_an_error_can_be_told_in_another_language():
    with pytest.raises(ca.InputError) as caught:
        ca.load_scenario({"name": "a", "intervention": {"treat_pigs": {"efficacy": 200}}})
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.field == "intervention.treat_pigs.efficacy"
    assert str(error) == "intervention 1: treat_pigs: efficacy must be between 0 and 1, but is 200."
    assert error.in_language("en") == error.message == str(error)
    assert error.in_language("es") == (
        "intervención 1: treat_pigs: efficacy debe ser un valor entre 0 y 1, pero es 200."
    )


def test_every_kind_of_strategy_is_told_in_the_language(made_up):
    family = {"target": "rings", "people": ["none", "treat", "screen"], "interval": 13}
    family |= {"pigs": ["none", "treat+vaccinate"], "drug": ["niclosamide", "albendazole"]}
    family |= {"years": 1, "latrines": [0, 0.9], "corrals": 0.5, "name": "x", "together": True}
    read = read_family(family, [{"target": "rings"}], rings_remove=True)
    scenarios = [read.strategy(choices, {}).scenario for choices in read.choices]
    scenarios += map(ca.load_scenario, builtin_scenarios())
    with speaking(made_up):
        for one in scenarios:
            told = f"{words.scenario_line(one).replace(one.name, '', 1)} {programme(one)}"
            assert english_in(told) == set()


@pytest.mark.parametrize(
    ("kind", "english", "spanish"),
    [
        (
            "note",
            "Villages Week: row 3, No intervention: Column 'Pigs and cysts' is empty in rows 2, 3, "
            "4, 5 and 1,200 more.",
            "Comunidades Week: row 3, No intervention: La columna 'Pigs and cysts' está vacía en "
            f"las filas 2, 3, 4, 5 y 1{THIN}200 más.",
        ),
        (
            "note",
            "Columns not used: {n}, 1,000, cats and dogs.",
            "Columnas no utilizadas: {n}, 1,000, cats and dogs.",
        ),
        (
            "strategy",
            "In rings of 50 m, treat people and treat and vaccinate pigs every 13 weeks for 1 "
            "year; latrines at 90% (corrals)",
            "En anillos de 50 m, tratar a las personas y tratar y vacunar a los cerdos cada 13 "
            "semanas durante 1 año; letrinas al 90% (corrals)",
        ),
        ("strategy", "Your scenario a: treat pigs (b)", "Su escenario a: treat pigs (b)"),
        ("note", "Calibration: An older wording.", "Calibration: An older wording."),
    ],
)
def test_stored_text_is_translated_around_the_users_own(kind, english, spanish):
    with speaking("es"):
        assert translated(recognised(kind, english)) == spanish
    assert translated(recognised(kind, english)) == english


def test_a_users_scenario_keeps_a_name_and_description_that_are_like_ours():
    mine = ca.Scenario("mass-treatment", description="Latrines at 90%")
    with speaking("es"):
        assert words.scenario_line(mine) == "mass-treatment: Latrines at 90%"
        ours = words.scenario_line(ca.load_scenario("mass-treatment"))
    assert ours.startswith("tratamiento masivo (mass-treatment): Se ofrece")


def test_spanish_figures_have_a_point_and_a_narrow_space():
    with speaking("es"):
        assert interval(1000, 0.25, 12345) == f"1{THIN}000 (0.25 a 12{THIN}345)"
        assert [words.n_runs(n) for n in (1, 2000)] == ["1 corrida", f"2{THIN}000 corridas"]
    assert (number(1000), tr("Week")) == ("1,000", "Week")


def test_only_the_report_is_in_spanish(cli):
    census = {"x": range(0, 400, 50), "y": 0, "pigs": [0, 2, 1, 0, 3, 1, 0, 2], "Week": "a"}
    pd.DataFrame(census).to_csv("Map.csv", index=False)
    printed = {
        code: cli("village", "check", "Map.csv", "--lang", code, "--out", code, "--json").out
        for code in ("en", "es")
    }
    assert printed["es"].replace('"es"', '"en"') == printed["en"]
    assert Path("es/households.csv").read_bytes() == Path("en/households.csv").read_bytes()
    assert ca.load_results("es").villages[0].notes == ca.load_results("en").villages[0].notes
    assert "<h1>El censo de Map</h1>" in text_of("es")
    assert "Columnas no utilizadas: Week." in text_of("es")
    assert "ningún traductor la ha revisado" in text_of("es")
    assert "translator" not in text_of("en")


@pytest.mark.parametrize("command", ["run", "calibrate", "plan", "district run a.csv"])
def test_an_unknown_language_is_refused_before_any_run(command, cli):
    assert "unknown language 'xx'" in cli(*command.split(), "--lang", "xx", status=2).err
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    "name", sorted({path.parent.name for path in SECOND.glob("*/results.h5")} - {*TRANSLATED})
)
def test_a_report_without_a_translation_is_refused(name, cli):
    shutil.copytree(SECOND / name, "old")
    assert "only in English" in cli("report", "old", "--lang", "es", status=2).err
    assert not Path("old/report.html").exists()
