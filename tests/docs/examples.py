"""Running a page's examples as a reader would: in order, in a folder that has `twmort-home`."""

from importlib import import_module

import twmort
from tests.docs.exemptions import exemption
from tests.docs.pages import PAGES, blocks
from tests.support import without_server

# Their examples change a home, which is quick only on a small one. All others get the real files.
ON_A_SMALL_HOME = [
    f"docs/{name}.md"
    for name in ("commands", "operations", "performance", "repair", "results", "runbook", "tipd")
]
# Its examples are source files, which tests/datasets/test_additions.py adds to a copy of the package.
_SOURCE_FILES = "docs/adding-inputs.md"


def examples(page):
    return [
        block
        for block in blocks(page, "sh", "console", "sql", "python")
        if not (block.commands and all(exemption(words) for words, _ in block.commands))
    ]


ON_THE_REAL_FILES = [
    page for page in PAGES if examples(page) and page not in (*ON_A_SMALL_HOME, _SOURCE_FILES)
]


def follow(page, folder, cli, monkeypatch):
    """Fails at the first example that does. Returns the names that its Python made."""
    monkeypatch.chdir(folder)
    monkeypatch.setattr("flows.cli.orchestration.run_flow", _run_flow)
    names = {}
    for block in examples(page):
        if block.language == "python":
            exec(compile(block.text, page, "exec"), names)
        elif block.language == "sql":
            assert twmort.connect().sql(block.text).height, f"no rows for {block.text}"
        for words, shown in block.commands:
            if not exemption(words):
                _run(words, shown, cli)
    return names


def _run_flow(home, module, flow, **parameters):
    function = getattr(import_module(f"flows.{module}"), flow)
    return without_server(function, home=str(home.root), **parameters)


def _run(words, shown, cli):
    status, out, messages = cli(*words[1:])
    assert status == 0, f"{words}: {messages}"
    expected = shown.removesuffix("…\n").split()
    assert out.split()[: len(expected)] == expected, words
    if words[1] == "query":
        assert len(out.splitlines()) > 1, f"no rows for {words}"
