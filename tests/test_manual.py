"""Each page of the manual that is named outside it exists. `make docs` checks the links inside."""

import re
from pathlib import Path

import markdown
import pytest

ROOT = Path(__file__).parents[1]
FILES = ("*.md", "*.toml", "Makefile", ".ci/*", "osm/README.md")
FOLDERS = ("pipeline", "tests", "benchmarks", "sumo_configs", "studies")
ENDINGS = {".py", ".toml", ".md", ".jinja", ".html", ".js"}
MENTION = re.compile(r"(?<![\w/.-])(?:\.\.?/)*(docs/[\w/.-]+\.(?:md|png))(?:#([\w-]+))?")


def sources(root):
    found = [path for pattern in FILES for path in root.glob(pattern)]
    for folder in FOLDERS:
        found += [path for path in (root / folder).rglob("*") if path.suffix in ENDINGS]
    # The pages that this file names are made up.
    return sorted(path for path in found if path.is_file() and path != Path(__file__))


def anchors(page):
    """As the site makes them."""
    html = markdown.markdown(page.read_text("utf-8"), extensions=["toc", "pymdownx.superfences"])
    return re.findall(r'<h\d id="(.*?)"', html)


def broken_mentions(root):
    broken = []
    for source in sources(root):
        for number, line in enumerate(source.read_text("utf-8").splitlines(), 1):
            for mention in MENTION.finditer(line):
                page, anchor = root / mention[1], mention[2]
                if not page.is_file() or (anchor and anchor not in anchors(page)):
                    broken.append(f"{source.relative_to(root).as_posix()}:{number}: {mention[0]}")
    return broken


def project(root, name, text):
    """A manual of one page, and one file that mentions it."""
    page = "# Roads\n\n## `[[roads]]` and lanes\n\n```sh\n# comment\n```\n"
    for path, content in ((root / "docs/reference/roads.md", page), (root / name, text)):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content, "utf-8")
    return root


def test_every_page_and_anchor_that_is_named_outside_the_manual_exists():
    assert MENTION.search((ROOT / "README.md").read_text("utf-8"))
    broken = broken_mentions(ROOT)
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    "name",
    ["README.md", "Makefile", "pipeline/evacplan/a/b.py", "sumo_configs/a.toml", "studies/a.toml"],
)
def test_a_missing_page_is_found_in_each_kind_of_file(tmp_path, name):
    root = project(tmp_path, name, "\n# See docs/roads.md.\n")
    assert broken_mentions(root) == [f"{name}:2: docs/roads.md"]


@pytest.mark.parametrize(
    "target",
    [
        "docs/reference/roads.md#lanes",
        "docs/reference/roads.md#comment",
        "../docs/roads.md",
        "docs/map.png",
    ],
)
def test_a_link_to_a_missing_anchor_or_file_is_found(tmp_path, target):
    root = project(tmp_path, "README.md", f"[Roads]({target})")
    assert broken_mentions(root) == [f"README.md:1: {target}"]


@pytest.mark.parametrize(
    "target", ["docs/reference/roads.md#roads-and-lanes", "https://example.org/docs/other.md"]
)
def test_a_true_anchor_and_the_docs_of_another_project_pass(tmp_path, target):
    assert not broken_mentions(project(tmp_path, "README.md", f"[Roads]({target})"))
