"""Where the SQL and the suites are, and a checksum of the code that computes the figures."""

import hashlib
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
_NUMERICAL_LIBRARIES = ("duckdb", "numpy", "polars", "scipy", "statsmodels", "holidays")


def resource(folder: str) -> Path:
    """`sql` or `expectations`: inside the package when installed, beside it in a checkout."""
    installed = _PACKAGE / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


@cache
def code_fingerprint() -> str:
    """Changes whenever the library, its data, SQL or suites, or a numerical dependency does."""
    from importlib.metadata import version

    files = {
        path.relative_to(
            _PACKAGE if path.is_relative_to(_PACKAGE) else _PACKAGE.parent
        ).as_posix(): path
        for root in (_PACKAGE, resource("sql"), resource("expectations"))
        for path in root.rglob("*")
        if path.suffix in (".py", ".csv", ".toml", ".sql", ".yml")
    }
    digest = hashlib.sha256(" ".join(map(version, _NUMERICAL_LIBRARIES)).encode())
    for name in sorted(files):
        digest.update(name.encode() + files[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
