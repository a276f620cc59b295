"""Where the SQL and the suites are, and a checksum of all the code."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
# Those whose version can change what is read, refused or computed.
_LIBRARIES = (
    *("duckdb", "numpy", "pandas", "polars", "scipy", "statsmodels", "holidays"),
    *("charset-normalizer", "great-expectations", "python-calamine"),
)


def resource(folder: str) -> Path:
    """`sql` or `expectations`: inside the package when installed, beside it in a checkout."""
    installed = PACKAGE / folder
    return installed if installed.is_dir() else PACKAGE.parent / folder


def file_bytes(path: Path) -> bytes:
    """The same on Windows, where Git may change the line endings."""
    return path.read_bytes().replace(b"\r\n", b"\n")


@cache
def code_fingerprint() -> str:
    """Changes with any byte of the library, its data, SQL or suites, and with its libraries."""
    from importlib.metadata import version

    files = {
        path.relative_to(
            PACKAGE if path.is_relative_to(PACKAGE) else PACKAGE.parent
        ).as_posix(): path
        for root in (PACKAGE, resource("sql"), resource("expectations"))
        for path in root.rglob("*")
        if path.suffix in (".py", ".csv", ".toml", ".sql", ".yml")
    }
    digest = hashlib.sha256(" ".join(map(version, _LIBRARIES)).encode())
    for name in sorted(files):
        digest.update(name.encode() + file_bytes(files[name]))
    return digest.hexdigest()[:16]
