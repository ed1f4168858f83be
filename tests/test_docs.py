"""The manual: each page's examples run in order, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from support import ROOT

PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("instances/*.md")),
    *sorted(ROOT.glob("experiments/**/README.md")),
]
BLOCK = re.compile(r"(<!-- not run -->\n)?^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
COMMAND = """
import jobprp_milp.cli
try:
    jobprp_milp.cli.main({words!r})
except SystemExit as stop:
    assert not stop.code, {words!r}
"""


def name(page):
    return page.relative_to(ROOT).as_posix()


def examples(page):
    """The page's Python blocks and `jobprp` commands as one program."""
    parts = []
    for skipped, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python" and not skipped:
            parts.append(text)
        elif language == "console" and not skipped:
            lines = re.findall(r"^\$ jobprp (.*)", text, re.MULTILINE)
            parts += [COMMAND.format(words=shlex.split(line)) for line in lines]
    return "\n".join(parts)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=name)
def test_the_examples_run(page, tmp_path):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    command, environment = [sys.executable, "-c", examples(page)], {"MPLBACKEND": "Agg"}
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
