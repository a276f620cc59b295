"""Steps and counts, in a log and on a real terminal."""

import os
import pty
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from flows.cli import console
from twmort import progress

WORK = """
import sys, time
from pathlib import Path
from flows.cli import console
from twmort import progress

console.start()
console.divert_other_output(Path(sys.argv[1]))
progress._SECONDS_BETWEEN_LINES = -1
with progress.step("Reading [red]臺北市"):
    for file in progress.track("abc", "files"):
        if file == "c":
            print("a server's noise", file=sys.stderr)
            with progress.step("Computing", total=40) as other:
                other.advance(7)
                progress.log.warning("[bold]look[/bold]")
                time.sleep(0.6)
print(console.table(["name", "deaths"], [["[red]臺北市 " + "x" * 200, 12], [":smile:", 3]]))
"""


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(arguments, stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        # Linux reports the other end's closing as an error.
        with suppress(OSError):
            while part := os.read(ours, 65536):
                shown += part
    os.close(ours)
    assert process.returncode == 0
    return re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", shown.decode())


def test_a_terminal_shows_each_open_step_with_its_count_and_time(tmp_path):
    shown = on_a_terminal(sys.executable, "-c", WORK, tmp_path / "other.log")
    assert re.search(r"Reading \[red\]臺北市 .* 2 of 3 files +0:00:\d\d", shown)
    assert re.search(r"Computing .* 7 of 40 +0:00:\d\d", shown)
    assert "[bold]look[/bold]" in shown
    assert "files: 1 of 3" not in shown
    assert "noise" not in shown
    assert (tmp_path / "other.log").read_text() == "a server's noise\n"
    rule, first, second = shown.splitlines()[-3:]
    assert set(rule) == {"─"}
    assert first.split() == ["[red]臺北市", "x" * 200, "12"]
    assert second.split() == [":smile:", "3"]
    assert len(second) == len(first) + len("臺北市")


def test_a_log_has_plain_lines(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", WORK, tmp_path / "other.log"],
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, "FORCE_COLOR": "1"},
        check=True,
    )
    assert done.stderr.splitlines() == [
        "Reading [red]臺北市",
        "  files: 1 of 3",
        "  files: 2 of 3",
        "Computing",
        "  Computing: 7 of 40",
        "[bold]look[/bold]",
    ]
    assert "\x1b" not in done.stdout


def test_a_piped_table_is_aligned_text():
    rows = [["臺北市", 1234, "[b]a\nb"], ["Taipei City", None, ""], ["x", 0.5, None]]
    assert console.table(["area", "n", "note"], rows, "  ").splitlines() == [
        "  area            n  note",
        "  臺北市       1234  [b]a b",
        "  Taipei City",
        "  x             0.5",
    ]


def test_the_command_line_starts_without_rich():
    script = "import sys, flows.cli; flows.cli.console.start(); print('rich' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@pytest.fixture
def told():
    heard = []
    progress.watch(heard.append)
    yield heard
    progress.watch(None)


def test_threads_count_in_their_own_steps_and_in_a_shared_one(told):
    def work(size):
        with progress.step(f"Counting {size}") as own:
            for _ in progress.track(range(size), "things"):
                shared.advance()
        return own.done, own.total

    with progress.step("All", total=6000) as shared, ThreadPoolExecutor(3) as threads:
        counts = list(threads.map(work, [1000, 2000, 3000]))
    assert counts == [(1000, 1000), (2000, 2000), (3000, 3000)]
    assert shared.done == 6000
    assert (told[0], told[-1]) == ((shared,), ())


def test_a_step_that_fails_is_closed(told):
    with pytest.raises(ZeroDivisionError), progress.step("Dividing"):
        for number in progress.track([1, 0], "numbers"):
            divmod(1, number)
    assert [len(steps) for steps in told] == [1, 0]
