"""Every relative link in the README, the manual and the lessons leads to a file and a heading."""

import json
import re
from pathlib import Path
from urllib.parse import unquote

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted([*ROOT.glob("docs/*.md"), *ROOT.glob("notebooks/*.ipynb")])]


def prose(page):
    text = page.read_text("utf-8")
    if page.suffix == ".ipynb":
        cells = (cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "markdown")
        text = "\n\n".join("".join(cell["source"]) for cell in cells)
    return re.sub(r"(?s)```.*?```|\$\$.*?\$\$", "", text)


def anchors(page):
    """As JupyterLab names a notebook's headings, and as GitHub names those of other pages."""
    headings = re.findall(r"(?m)^#+ +(.*?) *$", prose(page))
    if page.suffix != ".ipynb":
        headings = [re.sub(r"[^\w -]", "", heading.lower()) for heading in headings]
    return {heading.replace(" ", "-") for heading in headings}


def resolves(link, page):
    name, _, anchor = unquote(link).partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = prose(page)
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`]*`|\$[^$\n]*\$", "", text))
    named = re.findall(r"`(docs/[^`]+)`", text)  # lessons are copied away, and so only name pages
    broken = [link for link in links if not resolves(link, page)]
    assert broken + [name for name in named if not resolves(name, PAGES[0])] == []
