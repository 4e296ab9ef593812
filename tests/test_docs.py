import re
import shlex

import pytest

from bci_app import load_config
from scripts import settings_page
from tests.support.processes import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def runnable(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    return [line for line in lines if line.startswith("bci simulate") or ("--headless" in line and " sim " in line)]


def test_the_settings_reference_is_current():
    assert settings_page.PAGE.read_text("utf-8") == settings_page.page(), "run scripts/settings_page.py"


@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)], ids=lambda page: page.name)
def test_the_commands_that_need_no_hardware_run(bci, page):
    for line in runnable(page):
        outcome = bci(*shlex.split(line, comments=True)[1:])
        assert outcome.status == 0, outcome.err


def test_the_python_example_runs():
    names = {}
    exec(blocks(ROOT / "docs/commands.md", "python")[0], names)
    assert len(names["live"].selections) == 4


def test_the_config_example_loads(tmp_path):
    (tmp_path / "mine.toml").write_text(blocks(settings_page.PAGE, "toml")[0])
    assert load_config("mine.toml").layout.choices[0] == "yes"


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
