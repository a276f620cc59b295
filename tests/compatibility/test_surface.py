"""Whatever programs could rely on in an earlier version is still offered."""

import runpy
import shutil
import subprocess
import sys

import pytest

from tests.support import deliver, run, shared


def test_every_name_of_7f859a3_is_still_offered(first_release, home, cli, capsys, monkeypatch):
    folder = shared("").parent / "compatibility"
    if not folder.is_dir():
        pytest.skip(f"the earlier versions' names are not at {folder}; set TWMORT_SHARED")
    # One metric is written only for a source that is due.
    run(deliver(shutil.copytree(first_release, home), twmort_toml="[freshness]\ntidy = 30"))
    # The script asks each command for its help, which is far quicker in this process.
    monkeypatch.setattr(subprocess, "check_output", lambda line, text: cli(*line[1:])[1])
    monkeypatch.setattr(sys, "argv", ["surface", str(home)])
    runpy.run_path(str(folder / "surface"))
    offered = set(capsys.readouterr().out.splitlines())
    promised = (folder / "7f859a3.txt").read_text(encoding="utf-8").splitlines()
    assert promised
    assert [line for line in promised if line not in offered] == []
