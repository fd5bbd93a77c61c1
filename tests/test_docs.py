"""The manual names all that is public, and its links lead somewhere. doctest runs the guide."""

import re
from pathlib import Path

import pytest

from tests.test_help import PUBLIC

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_the_reference_has_every_public_name():
    code = " ".join(re.findall(r"`([^`]*)`", prose(ROOT / "docs" / "reference.md")))
    headings = anchors(ROOT / "docs" / "reference.md")
    named = set(re.findall(r"\w+", code))
    assert not [name for name in PUBLIC if name not in named and name.lower() not in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    without_code = re.sub(r"`[^`]*`", "", prose(page))
    for address in re.findall(r"\]\((?!https?:)([^)]+)\)", without_code):
        file, _, anchor = address.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), address
        assert not anchor or anchor in anchors(target), address
