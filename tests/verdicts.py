"""Great Expectations is asked the same question about the same values once in a test session.

On a small inbox it takes half of a run, and hundreds of runs put it the same questions. The session's
processes share the answers through a folder. Whatever runs as the real command does not use them.
"""

import hashlib
import json
import os
from pathlib import Path

from twmort.validation import engine

FOLDER_VARIABLE = "TWMORT_TEST_VERDICTS"
_MOST_VALUES = 5000


def remember_verdicts():
    folder, validate = Path(os.environ[FOLDER_VARIABLE]), engine._validate

    def file_of(question, values):
        asked = question.expectation, question.terms, values.dtype, values.to_list()
        return folder / hashlib.sha256(repr(asked).encode()).hexdigest()

    def remembering(asking):
        if any(
            len(values) > _MOST_VALUES or not engine._BY_VALUE.fullmatch(question.expectation)
            for question, values in asking
        ):
            return validate(asking)
        # The order of distinct values is a matter of chance.
        orders = [values.arg_sort() for _, values in asking]
        asking = [
            (q, values.gather(order)) for (q, values), order in zip(asking, orders, strict=True)
        ]
        files = [file_of(*each) for each in asking]
        new = {file: each for file, each in zip(files, asking, strict=True) if not file.exists()}
        for file, wrong in zip(new, validate(list(new.values())), strict=True):
            aside = file.with_suffix(f".{os.getpid()}")
            aside.write_text(json.dumps(wrong))
            aside.replace(file)
        return [
            sorted(order[row] for row in json.loads(file.read_text()))
            for file, order in zip(files, orders, strict=True)
        ]

    engine._validate = remembering
