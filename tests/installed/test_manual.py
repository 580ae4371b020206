"""What the README and docs/ show works as shown. A page's commands begin at the top of a clone."""

import json
import os
import re
import shlex
import shutil
import struct
import textwrap

import pytest

from tests.bench import ROOT
from tests.site.plant import Plant, free_port, mbpoll

PAGES = {
    path.name: path.read_text("utf-8")
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
HISTORY = struct.pack(">4HIIIf", 4, 0, 0, 16, 1_767_600_000, 0, 2, 80)


def blocks(page, language):
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", PAGES[page])
    return [text for kind, text in found if kind == language]


def shortened(words):
    """A run of the live page lasts a second, and takes a free port."""
    if "--web" in words:
        words[words.index("--web") + 1] = "0"
    return [*words, "--for", "1s"] if "--web" in words else words


def test_the_walk_through_runs_in_a_shell_as_it_is_written(installed, clone):
    folder = clone / "examples/reservoir"
    (site := folder / "site.toml").write_text(site.read_text().replace(":1502", f":{free_port()}"))
    # A bare `wait` would hide the status of what it waits for.
    script = "".join(blocks("migration.md", "sh")).replace("\nwait\n", "\nwait $!\n")
    path = f"{installed.scripts}:{os.environ['PATH']}"
    said = installed.run(shutil.which("bash"), "-ec", f"exec 2>&1\n{script}", cwd=clone, PATH=path)
    assert "reservoir.bas and reservoir.py agree" in said and "2 passed" in said
    assert "a client writes Pump = 1" in said and "Expectations met: 2" in said
    report = json.loads((folder / "shadow.json").read_text())
    (pump,) = report["outputs"]
    assert report["verdict"] == "agrees" and pump["ours"]["values"] == [0, 1]


@pytest.mark.parametrize(
    "page", [one for one in PAGES if blocks(one, "sh") and one != "migration.md"]
)
def test_the_commands_succeed(installed, clone, page):
    if page == "history.md":
        (clone / "ircall.bin").write_bytes(HISTORY)
        shutil.copy(clone / "examples/reservoir/var_lst.txt", clone)
    folder, site = clone, clone / "examples/reservoir/site.toml"
    with Plant(clone) as plant:
        for line in "".join(blocks(page, "sh")).splitlines():
            words = shortened(shlex.split(line, comments=True))
            if "points" in words:
                port = plant.peer("modbus").port
                assert mbpoll(port, "4:float", 1, 80)
                site.write_text(site.read_text().replace(":1502", f":{port}"))
            if words[0] == "cd":
                folder = clone / words[1]
            else:
                installed.run(*words, cwd=folder)


@pytest.mark.parametrize("page", ["python.md", "runtime.md"])
def test_the_python_examples_pass(installed, clone, page):
    folder = clone / "examples/tank"
    for number, block in enumerate(blocks(page, "python")):
        inside = f"def test_it():\n{textwrap.indent(block, '    ')}"
        (folder / f"test_{number}.py").write_text(block if "def test_" in block else inside)
    assert "passed" in installed.run("python", "-m", "pytest", "-q", cwd=folder)


def test_the_readmes_before_and_after_is_the_tank_example():
    for language, suffix in (("basic", "bas"), ("python", "py")):
        (shown,) = blocks("README.md", language)
        whole = (ROOT / f"examples/tank/tank.{suffix}").read_text("utf-8")
        assert "".join(shown.split()) in "".join(whole.split())


def test_no_command_is_shown_where_it_is_not_run():
    assert [page for page in PAGES if "scriptlift " in "".join(blocks(page, ""))] == []


def test_every_link_leads_to_a_file_and_a_heading():
    for page, text in PAGES.items():
        for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", text):
            target = (ROOT if page == "README.md" else ROOT / "docs") / (path or page)
            assert target.exists(), (page, path)
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8") if anchor else "")
            anchors = [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
            assert not anchor or anchor in anchors, (page, path, anchor)


def test_the_readme_lists_every_page():
    assert [page for page in PAGES if f"docs/{page})" not in PAGES["README.md"]] == ["README.md"]
