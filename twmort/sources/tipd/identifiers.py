"""Which of a person-level file's values may be shown."""

import re

# A value that this many rows share is a code, not somebody's own.
COMMON = 5

_NAME = re.compile(
    r"(?:^|[^a-z])(?:[a-z]?id|pin|uid|uuid|dob|no|tel)(?:$|[^a-z])|id$|idno|ident|name|birth|addr"
    r"|phone|mail|serial|姓|名字|身[分份]證|統號|編號|序號|戶號|出生|生日|址|電話"
)
_VALUE = re.compile(r"[a-z]\d{6,}|\d{9,}|[0-9a-f]{16,}|@", re.IGNORECASE)


def names_an_identifier(column: str) -> bool:
    return bool(_NAME.search(column.lower()))


def may_show(column: str, value: str, rows: int) -> bool:
    """Whether a value that `rows` rows have is short or common enough to identify nobody."""
    if names_an_identifier(column) or _VALUE.search(value):
        return False
    return rows >= COMMON or bool(re.fullmatch(r"-?\d{0,3}|[A-Za-z]", value))
