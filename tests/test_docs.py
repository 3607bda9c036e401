"""The manual builds, its links lead somewhere, and its generated pages are current."""

import re
import runpy
import subprocess
import sys

import pytest

from tests.support.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def links(page):
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_index_lists_every_page():
    index = ROOT / "docs/index.md"
    assert set(PAGES[1:]) - {index.parent / link for link in links(index)} == {index}


def test_the_generated_pages_are_current():
    generator = runpy.run_path(str(ROOT / "docs/generate.py"))
    stale = [
        name
        for name in generator["PAGES"]
        if (generator["FOLDER"] / name).read_text() != generator["page_text"](name)
    ]
    assert stale == [], "run `make docs`"


@pytest.mark.parametrize("name", ["command-line.md", "settings.md", "routes.md"])
def test_every_option_setting_and_route_has_a_meaning(name):
    text = (ROOT / "docs/reference" / name).read_text()
    rows = re.findall(r"^\| (`.*?`) .*\| (.*) \|$", text, flags=re.MULTILINE)
    assert len(rows) == text.count("\n| `") > 0
    # A default in brackets is not a meaning, and nor is Python's word for what is unset.
    assert [key for key, meaning in rows if not meaning[:1].isalpha() or "None" in meaning] == []
    assert re.findall(r"^## (`.*`)\n\n(?:\|| It is)", text, flags=re.MULTILINE) == []


def test_the_manual_builds_without_a_warning(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
