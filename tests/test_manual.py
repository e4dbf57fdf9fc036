"""Every example in the manual runs and prints what the manual shows, every link works, and no list lacks an entry."""

import dataclasses
import doctest
import inspect
import re
import runpy
import shlex
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import windbn as wb
from tests.support import surface
from windbn.cli.main import main

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
CODE_BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", flags=re.S | re.M)  # its language, a file's name, its text
COMMAND = re.compile(r"^\$ windbn (.*)\n((?:[^$\n].*\n|\n)*)", flags=re.M)  # its arguments, and the output shown

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return CODE_BLOCK.sub("", read(page))


def links(page):
    return re.findall(r"\]\(([^)]+)\)", prose(page))


def anchors(page):
    """The anchor of each heading, as a code host makes it: in lower case, with hyphens and no other punctuation."""
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def stable(output):
    """The output without what rounding on another machine may move: a partition's size and error, and last bits."""
    output = re.sub(r"difference (\d\.\de-1[4-9]|0\.0e\+00).*", "", output)
    return re.sub(
        r"\d+ intervals, \d+ iterations|at most \S+|^ +\d+ +\d+ +\S+e-\d+ +\S+e-\d+\n", "", output, flags=re.M
    )


@each_page
def test_the_examples_of_a_page(page, folder, capsys):
    names = {}
    for language, file, body in CODE_BLOCK.findall(read(page)):
        if language in ("yaml", "xml", "dft", "csv"):
            (folder / file).write_text(body, encoding="utf-8")
        elif language == "console":
            for command, shown in COMMAND.findall(body):
                with pytest.raises(SystemExit, match="0"):
                    main(shlex.split(command))
                assert stable(capsys.readouterr().out) == stable(shown)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(example, clear_globs=False).failed, capsys.readouterr().out
            names = example.globs


@each_page
def test_the_links_of_a_page(page):
    for link in links(page):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        if anchor:
            assert anchor in anchors(target), link


def test_the_index_lists_every_page():
    index = DOCS / "index.md"
    assert {DOCS / link for link in links(index)} >= set(DOCS.rglob("*.md")) - {index}


def test_the_api_reference_lists_exactly_the_public_names():
    pages = runpy.run_path(str(DOCS / "conf.py"))["api_pages"]()
    listed = []
    for page in pages:
        names = re.findall(r"^\.\. auto(?:function|class|exception):: (\w+)", page.source(), flags=re.M)
        listed += [f"{page.module.__name__}.{name}" for name in names]
    public = [f"{module.__name__}.{name}" for module in (wb, wb.plot, wb.results) for name in module.__all__]
    assert sorted([*listed, "windbn.plot", "windbn.results"]) == sorted(public)


def test_the_table_of_plots_is_complete():
    rows = re.findall(r"^\| `wb\.plot\.(\w+)`", read(DOCS / "reference/plots.md"), flags=re.M)
    assert sorted(rows) == sorted(wb.plot.__all__)


def test_the_table_of_exceptions_is_complete_and_right():
    rows = re.findall(r"^\| `wb\.(\w+)` .* (yes|no) \|$", read(DOCS / "reference/errors.md"), flags=re.M)
    classes = [value for _, value in inspect.getmembers(wb, inspect.isclass)]
    errors = [each for each in classes if issubclass(each, wb.WindbnError) and each is not wb.WindbnError]
    is_value_error = {name: answer == "yes" for name, answer in rows}
    assert is_value_error == {each.__name__: issubclass(each, ValueError) for each in errors}


def test_the_reference_names_every_command_and_flag():
    text = read(DOCS / "reference/commands.md") + read(DOCS / "guide/analysis.md")  # the guide has those for evidence
    named = set(re.findall(r"--[a-z-]+", text))
    for name, command in surface.commands().items():
        assert f"`windbn {name}" in text
        assert {option.opts[0] for option in command.params if option.opts[0].startswith("--")} <= named


def test_the_reference_names_every_field_of_a_result():
    sections = read(DOCS / "reference/results.md").split("\n## ")
    (every_fit,) = [section for section in sections if section.startswith("Every fit")]
    results = [value for _, value in inspect.getmembers(wb, inspect.isclass) if hasattr(value, "to_dict")]
    results.remove(wb.Curve)  # it has no public field
    for result in results:
        (text,) = [section for section in sections if f"returns a `wb.{result.__name__}`" in section]
        if text.startswith("fit "):
            text += every_fit
        missing = [field.name for field in dataclasses.fields(result) if f"`{field.name}`" not in text]
        assert not missing, result.__name__


def test_every_python_name_in_the_manual_exists():
    modules = {"": wb, "plot.": wb.plot, "results.": wb.results}
    for page in PAGES:
        for module, name in re.findall(r"`wb\.(plot\.|results\.)?(\w+)", prose(page)):
            assert hasattr(modules[module], name), f"{page.name}: wb.{module}{name}"


def test_the_example_of_an_own_tree(capsys):
    runpy.run_path(str(ROOT / "examples/own_tree.py"))
    assert "reliability" in capsys.readouterr().out


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.ipynb")), ids=lambda path: path.name)
def test_notebook(path, folder, monkeypatch):
    """It runs from top to bottom with no warning, draws, and has exercises whose answers check themselves."""
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(folder)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [each.text for each in outputs if each.get("name") == "stderr" and "font cache" not in each.text]
    assert any("image/png" in each.get("data", ()) for each in outputs)
    if path.name.startswith("1"):  # its first cell shows a graph that was built by hand
        assert "<img" in outputs[0].data["text/html"]
    text = "\n".join(cell.source for cell in notebook.cells)
    assert text.index("## Exercises") < text.index("## Answers") < text.rindex("assert ")


def test_ci_runs_the_readmes_test_command():
    (command,) = re.findall(r"^python3 .*pytest$", (ROOT / "README.md").read_text(encoding="utf-8"), flags=re.M)
    assert command in (ROOT / ".ci/run").read_text()


def test_ci_builds_the_site_strictly():
    assert re.search(r"^\.venv/bin/sphinx-build .*-W .*docs ", read(ROOT / ".ci/run"), flags=re.M)
