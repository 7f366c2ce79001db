"""Every report, opened in headless Chromium."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import cystiagent as ca
from tests.common import ROOT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
COMMANDS = [
    "run --runs 20 --weeks 110",
    "village check",
    "calibrate --runs 2000 --weeks 20 --burn-in 20",
    "calibrate --biology field --runs 1000 --weeks 40 --burn-in 40",
    "run --biology field --runs 20 --weeks 110 --survey tongue=1/90,week=52",
    "run --vary radius=50:100 --runs 5 --weeks 30",
    "sensitivity --samples 300 --weeks 100",
    "plan --runs 10 --final-runs 20 --burden tanzania --no-checks",
    "netlogo compare export.csv --runs 20",
    "ode epicyst",
    "ode mean-burden",
    "ode vaccination",
    "ode compare --runs 20",
    "burden",
]

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on the PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def opened(browser):
    """Opens out/report.html on a phone's screen, and fails on any error or request."""
    context = browser.new_context(viewport={"width": 375, "height": 700}, offline=True)
    page, troubles = context.new_page(), []
    page.on("console", lambda message: troubles.append(message.text))
    page.on("pageerror", troubles.append)

    def open_report():
        address = Path("out/report.html").resolve().as_uri()
        page.on(
            "request",
            lambda sent: (
                sent.url == address or sent.url.startswith("data:") or troubles.append(sent.url)
            ),
        )
        page.goto(address)
        return page

    yield open_report
    context.close()
    assert troubles == []


def assert_opens_in_spanish(cli, opened):
    cli("report", "out", "--lang", "es")
    page = opened()
    text = page.inner_text("main")
    assert page.get_attribute("html", "lang") == "es"
    assert "Cómo repetirlo" in text
    assert re.findall(r"\b(?:the|and|of|with|is)\b", page.inner_text(".finding")) == []
    assert not any(" the " in note for note in page.locator(".note, .bias").all_inner_texts())
    assert page.evaluate("[...document.images].every(one => one.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    if page.locator(".replay").count():
        assert re.match(r"Semana 0\. Portadores: \d+\. ", page.inner_text("#replay-counts"))
        page.click("text=Reproducir")
        page.wait_for_selector("#replay-counts:not(:has-text('Semana 0.'))")
    return text


@pytest.mark.parametrize("command", COMMANDS)
def test_a_report_opens_offline_and_is_drawn_again_the_same(command, cli, opened):
    if "netlogo" in command:
        ca.export_netlogo(ca.simulate(scenarios="none", runs=12, weeks=20, burn_in=0), "export.csv")
    cli(*command.split(), "--out", "out")
    page = opened()
    assert len(page.inner_text(".finding")) > 40
    assert "How to run it again" in page.inner_text("main")
    assert page.evaluate(
        "document.images.length > 0 && [...document.images].every(one => one.naturalWidth > 0)"
    )
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
    first = Path("out/report.html").read_bytes()
    cli("report", "out")
    assert Path("out/report.html").read_bytes() == first
    if command.split()[0] in ("run", "village", "calibrate", "plan"):
        assert_opens_in_spanish(cli, opened)


def test_the_slider_replays_a_stored_run(cli, opened):
    cli(*COMMANDS[0].split(), "--out", "out")
    page, results = opened(), ca.load_results("out")
    run = int(page.inner_text("section:has(.replay) > p").split()[1].rstrip(","))
    people, pigs = results.population().iloc[run]
    frame = results.to_frame().query(f"run == {run}").set_index(["scenario", "week"])
    seen = set()
    for scenario, week in [
        ("ring-treatment", 0),
        ("ring-treatment", 1),
        ("ring-treatment", 60),
        ("none", 60),
    ]:
        page.select_option("#replay-scenario", scenario)
        page.fill("#replay-week", str(week))
        drawn = {
            kind: page.locator(f"#replay-map .{kind}").count()
            for kind in ("carrier", "pig", "eggs", "proglottids", "ring")
        }
        stored = frame.loc[scenario, week]
        assert drawn["carrier"] == round(stored["taeniasis"] * people)
        assert drawn["pig"] == round(stored["pig_cysticercosis"] * pigs)
        assert drawn["eggs"] + drawn["proglottids"] == stored["contaminated_sites"]
        assert (drawn["ring"] > 0) == (stored["people_treated"] > 0)
        seen.add(page.inner_html("#replay-map"))
    assert len(seen) == 4


def test_the_district_tutorial_works_on_a_phone(cli, opened):
    """With fewer runs than the page asks for."""
    docs = ROOT / "docs"
    shutil.copytree(docs / "tutorial", ".", dirs_exist_ok=True)
    text = (docs / "district-tutorial.md").read_text(encoding="utf-8")
    fewer = {
        "check": "",
        "calibrate": "--runs 1000 --weeks 40 --burn-in 60",
        "plan": "--runs 10 --final-runs 10",
        "run": "--runs 10",
    }
    commands = [line.split() for line in re.findall(r"^cystiagent (.*)", text, re.MULTILINE)]
    assert [words[1] for words in commands] == list(fewer)
    for words in commands:
        cli(*words, *fewer[words[1]].split())
        shutil.copytree(words[-1], "out", dirs_exist_ok=True)
        page = opened()
        assert "Santa Lucía" in page.inner_text("main")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert "Santa Lucía" in assert_opens_in_spanish(cli, opened)
