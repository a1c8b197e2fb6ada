"""The examples in the docs and the docstrings run, links lead somewhere, and the API is listed."""

import doctest
import importlib
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from support import PATIENCE, ROOT, save_files

PAGES = {p: p.read_text() for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}
MODULES = [path for path in ROOT.glob("model/**/*.py") if ">>>" in path.read_text()]
needs_icarus = pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus is not installed")


def pages_with(mark):
    chosen = [page for page, text in PAGES.items() if mark in text]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: str(page.relative_to(ROOT)))


@pages_with(">>>")
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_files(page, tmp_path)
    text = PAGES[page].replace("```", "")
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert result.attempted and not result.failed


def run_in_shell(commands, folder):
    define = f'set -e; ringldpc() {{ {shlex.quote(sys.executable)} -m ringldpc "$@"; }}; '
    run = subprocess.run(
        define + commands, shell=True, cwd=folder, capture_output=True, text=True, timeout=PATIENCE
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


@needs_icarus
def test_the_tutorials_commands_print_what_it_shows(tmp_path):
    page = ROOT / "docs" / "tutorial.md"
    save_files(page, tmp_path)
    blocks = re.findall(r"```console\n\$ (.*?)\n(.*?)```", PAGES[page], re.S)
    assert len(blocks) == PAGES[page].count("```console") > 0
    for command, shown in blocks:
        assert run_in_shell(command, tmp_path).split() == shown.split()


@pytest.mark.slow
@needs_icarus
def test_the_tutorial_plays_a_recording_through_the_verilog(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_files(page := ROOT / "docs" / "tutorial.md", tmp_path)
    section = PAGES[page].partition("A CCSDS link")[2]
    exec(doctest.script_from_examples(section.replace("```", "")), {})
    blocks = re.findall(r"```sh\n(.*?)```", section, re.S)
    *_, decoded, played = (run_in_shell(one, tmp_path) for one in blocks)
    assert decoded == (tmp_path / "played.bin").read_text()
    assert decoded.split() == ["first", "frame", "second", "frame"] and played.count("ok=1") == 2


@pages_with("](")
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", PAGES[page], flags=re.S)
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        linked = (page.parent / file).resolve() if file else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


@pytest.mark.parametrize("module", ["", ".fast", ".paper", ".reports", ".stages"])
def test_the_reference_has_every_public_name(module):
    reference = PAGES[ROOT / "docs" / "api.md"]
    section = reference.split(f"\n## `ringldpc{module}`\n")[1].split("\n## ")[0]
    first_cells = " ".join(re.findall(r"^\| (.*?) \|", section, re.M))
    listed = re.findall(r"`(\w+)", first_cells) + re.findall(r"^### (\w+)$", section, re.M)
    listed += re.findall(r"^## `ringldpc\.(\w+)`", reference, re.M)
    assert not set(importlib.import_module(f"ringldpc{module}").__all__) - set(listed)


@pytest.mark.parametrize("path", sorted(MODULES), ids=lambda path: path.name)
def test_docstrings(path):
    name = ".".join(["ringldpc", *path.relative_to(ROOT).with_suffix("").parts])
    result = doctest.testmod(importlib.import_module(name.removesuffix(".__init__")))
    assert result.attempted and not result.failed
