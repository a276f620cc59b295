"""The errors that users see as a message, each with its exit status."""

from twmort.privacy import masked


class TwmortError(Exception):
    """A failure that is neither the data's fault nor the caller's."""

    exit_status = 3
    # How a run that ends in this is recorded.
    run_status = "failed"

    def __init__(self, *args: object) -> None:
        super().__init__(*(masked(each) if isinstance(each, str) else each for each in args))


class UsageError(TwmortError):
    """Wrong usage or settings."""

    exit_status = 2


class DataError(TwmortError):
    """Data was refused, or a check failed."""

    exit_status = 1
    run_status = "refused"


class Held(DataError):
    """A sound release that waits for an operator to accept it."""

    run_status = "held"


class ReadError(DataError):
    """A file of a known layout cannot be read. The caller knows its name and adds it."""

    def __init__(self, reason: str, line: int | None = None, sheet: str | None = None) -> None:
        super().__init__(reason, line, sheet)
        self.reason, self.line, self.sheet = masked(reason), line, sheet and masked(sheet)

    def __str__(self) -> str:
        where = place(None, self.sheet, self.line)
        return f"{where}: {self.reason}" if where else self.reason


def place(file: str | None, sheet: str | None, line: int | None) -> str:
    """Name a spot in a file: `deaths.xls, sheet 112, line 7`."""
    parts = [file, sheet and f"sheet {sheet}", line and f"line {line}"]
    return ", ".join(str(part) for part in parts if part)


def outcome(error: BaseException) -> tuple[str, str]:
    """The status and the message of a run that ended in this error."""
    if isinstance(error, TwmortError):
        return error.run_status, str(error)
    if not isinstance(error, Exception):
        return "cancelled", "it was interrupted"
    return "failed", masked(f"{type(error).__name__}: {error}")
