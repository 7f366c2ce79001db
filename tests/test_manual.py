"""The manual's links lead somewhere, and its citations are in the list of references."""

import re

from tests.common import ROOT

PAGES = [ROOT / "README.md", ROOT / "calibration/README.md", *sorted(ROOT.glob("docs/*.md"))]
REFERENCES = ROOT / "docs/references.md"


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}


def links(page):
    for link in re.findall(r'(?:\]\(|src=")([^)"]+)', prose(page)):
        if "://" not in link:
            path, _, anchor = link.partition("#")
            yield (page.parent / path if path else page).resolve(), anchor


def test_every_link_reaches_its_file_and_heading():
    broken = [
        (page.name, target.name, anchor)
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken


def test_the_readme_leads_to_every_page():
    linked = {target for target, _ in links(ROOT / "README.md")}
    assert {page.resolve() for page in ROOT.glob("docs/*.md")} <= linked


def test_every_cited_paper_is_among_the_references():
    listed = set(re.findall(r"^- (\S+) [^(]*\((\d{4})\)", prose(REFERENCES), flags=re.M))
    cited = {
        paper
        for page in PAGES
        if page != REFERENCES
        for paper in re.findall(r"([\w'-]+) et al\.,? \(?(\d{4})", prose(page))
    }
    assert ("Pray", "2020") in cited
    assert cited <= listed
