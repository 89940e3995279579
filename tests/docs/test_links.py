"""What the manual points to is there."""

import re

import pytest

from tests.manual import PAGES, ROOT, prose_of, text_of


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        target = PAGES[page].parent / link if link else PAGES[page]
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target.stem), f"{link}#{anchor}"


@pytest.mark.parametrize("page", PAGES)
def test_the_files_and_scripts_that_a_page_names_exist(page):
    text = text_of(page)
    paths = re.findall(r"`(\w+/[\w/]+\.py|(?:assets|tests|scripts|invaders)/[\w/.]*)`", text)
    paths += [f"{folder}/{name}.py" for folder, name in re.findall(r"-m (benchmarks|scripts)\.([a-z_0-9]+)", text)]
    assert [path for path in paths if not (ROOT / path).exists() and not (ROOT / "invaders" / path).exists()] == []


def test_the_readme_lists_every_page():
    assert [page for page in PAGES if page != "README" and f"(docs/{page}.md)" not in text_of("README")] == []


def test_the_architecture_names_classes_that_exist():
    source = "\n".join(path.read_text(encoding="utf-8") for path in (ROOT / "invaders").rglob("*.py"))
    defined = set(re.findall(r"^(?:class )?([A-Z]\w+)", source, re.M))
    assert set(re.findall(r"`([A-Z]\w*[a-z]\w*)`", prose_of("architecture"))) <= defined
