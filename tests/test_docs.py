"""The README and the pages of docs/ say what the code does."""

import re
from pathlib import Path

import pytest

import radlimits
from radlimits.base.wording import ENGLISH
from radlimits.reports.result.elements import result_elements
from radlimits.reports.terminal import as_text

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
DOCS = ROOT / "docs"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def example_result():
    return radlimits.load(ROOT / "examples" / "alpha-in-water.toml").evaluate()


def test_the_readme_shows_the_real_output_of_its_example():
    assert blocks(README, "text")[0].split() == as_text(result_elements(example_result().data())).split()


def test_the_page_of_warnings_lists_exactly_the_codes_that_exist():
    listed = re.findall(
        r"^\| `([\w-]+)` \|", (DOCS / "reference/warnings.md").read_text("utf-8"), re.MULTILINE
    )
    assert set(listed) == {key.partition("/")[0] for key in ENGLISH}


def test_every_json_key_is_documented():
    result = example_result().to_dict()
    output = result["outputs"]["c"]
    documented = re.findall(r"`(\w+)`", (DOCS / "reference/json.md").read_text("utf-8"))
    assert {*result, *result["settings"], *output, *output["budget"][0]} - set(documented) == set()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_relative_links_resolve(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_index_leads_to_every_page():
    linked = {DOCS / link for link in re.findall(r"\]\(([^)#]+)", (DOCS / "README.md").read_text("utf-8"))}
    assert set(DOCS.glob("*/*.md")) - linked == set()
