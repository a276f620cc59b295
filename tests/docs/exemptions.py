"""The examples that the tests cannot run, and why. Their twmort commands must still parse."""

LANGUAGES = {
    "text": "It shows a message, a diagram or a docstring, and is no example.",
    "r": "R is not among the project's dependencies. Its query is run from Python.",
    "ini": "A systemd unit needs root and systemd. Its command is parsed.",
}

# By their first words.
COMMANDS = {
    ". .venv/bin/activate": "The tests already run in that environment.",
    "export PREFECT_": "It only sets a variable for `serve` or `deploy`, below.",
    "twmort serve": "It runs until it is stopped. tests/end_to_end/test_serving.py starts it.",
    "twmort deploy": "It needs a Prefect server with a work pool.",
    "prefect work": "Prefect's own commands, which need that server.",
    "twmort fetch": "It downloads from the agencies. tests/fetch/ runs it against a mock.",
    "make": "These install, test and benchmark, so make only plans them. .ci/run runs the demo.",
}


def exemption(words):
    return next((start for start in COMMANDS if " ".join(words).startswith(start)), None)
