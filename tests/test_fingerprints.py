"""A scoped fingerprint changes with the code that its roots can reach, and with nothing else."""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from twmort import fingerprints

FILES = {
    "__init__.py": "",
    "tools/__init__.py": "from twmort.tools.double import double\nfrom twmort.tools.other import halve\n",
    "tools/double.py": 'FACTOR = 2\n\ndef double(x):\n    """Twice."""\n    return FACTOR * x  # why\n',
    "tools/other.py": "def halve(x):\n    return x / 2\n\ndef third(x):\n    return x / 3\n",
    "table.py": "RATES = {}\nRATES['a'] = 5\n\ndef unused():\n    return 6\n",
    "late.py": "OFFSET = 7\n",
    "product.py": """
from twmort import table
from twmort.tools import double

def compute(x):
    from twmort.late import OFFSET
    return double(x) + table.RATES['a'] + OFFSET

def beside():
    return 8
""",
}


@pytest.fixture
def fingerprint_after(tmp_path, monkeypatch):
    def forget():
        for function in vars(fingerprints).values():
            getattr(function, "cache_clear", lambda: None)()

    def after(old="", new="", root="twmort.product:compute"):
        assert any(old in text for text in FILES.values())
        for name, text in FILES.items():
            (tmp_path / "twmort" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "twmort" / name).write_text(text.replace(old, new))
        forget()
        monkeypatch.setattr(fingerprints, "known", {})
        return fingerprints.scoped_fingerprint(root)

    monkeypatch.setattr(fingerprints, "PACKAGE", tmp_path / "twmort")
    yield after
    forget()


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ("FACTOR = 2", "FACTOR = 3", True),
        ("FACTOR * x", "FACTOR + x", True),
        ("['a'] = 5", "['a'] = 4", True),
        ("OFFSET = 7", "OFFSET = 9", True),
        ("tools.double import double", "tools.other import third as double", True),
        ("Twice.", "Two times.", False),
        ("  # why", "\n\n# Another remark", False),
        ("x / 2", "x * 0.5", False),
        ("return 6", "return 0", False),
        ("return 8", "return 0", False),
    ],
)
def test_only_what_is_reached_counts(fingerprint_after, old, new, changes):
    assert (fingerprint_after(old, new) != fingerprint_after()) == changes


def test_a_package_stands_for_all_its_modules(fingerprint_after):
    root = "twmort.tools"
    assert fingerprint_after("x / 3", "x / 4", root) != fingerprint_after(root=root)


def test_a_root_that_is_not_there_is_an_error(fingerprint_after):
    with pytest.raises(LookupError):
        fingerprint_after(root="twmort.product:renamed")


def test_threads_never_parse_at_once(monkeypatch):
    inside, most = [], []

    def watched(roots, files):
        inside.append(roots)
        time.sleep(0.02)
        most.append(len(inside))
        return inside.pop()

    monkeypatch.setattr(fingerprints, "known", {})
    monkeypatch.setattr(fingerprints, "_fingerprint", watched)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(fingerprints.scoped_fingerprint, "abcd"))
    assert most == [1] * 4
