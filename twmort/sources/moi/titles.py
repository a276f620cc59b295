"""The title of a ministry table, which alone says whom it counts.

The ministry and the counties print the same columns for parts of the population, for single causes
and for other events. So a title is ours only if every word before its subject is known.
"""

import re

from twmort.reference.areas import NATION, find_area
from twmort.sources.formats.sheets import Sheet

_CHINESE = "\u4e00-\u9fff"
# What follows the subject of a table by sex and age, and by nothing else.
BY_SEX_AND_AGE = (
    rf"按(?:死亡者|性別|單一|[五5]歲?|年?齡|[組別及、與和])++(?:分|單位|(?![{_CHINESE}]))"
)
_SAYS_NOTHING = re.compile(
    r"[附續]?表[一二三四五六七八九十之]*|中華|民國|西元|歷年|[年月日底份]|單位:人|全國|臺閩地區|各縣市"
    rf"|內政部|戶政司|戶籍|登記|現住|人口|[^{_CHINESE}]"
)
_PART_OF_THE_PEOPLE = re.compile("原住民|外籍|新住民")


def is_titled(sheet: Sheet, subject: str) -> bool:
    """Whether a title has the pattern `subject`, and is for all of Taiwan's residents."""
    found = [match for row in sheet.title_rows if (match := re.search(subject, row))]
    if not found or any(_SAYS_NOTHING.sub("", each.string[: each.start()]) for each in found):
        return False
    # A county's own table may name it on a line of its own.
    short = (row for row in sheet.head[: len(sheet.title_rows)] if sum(map(bool, row)) < 4)
    areas = {find_area(text) for row in short for text in row if not text.isdigit()}
    return areas <= {None, NATION} and not _PART_OF_THE_PEOPLE.search(sheet.title)


def may_be_titled(text: str) -> bool:
    """Whether the text above a header has more than a period, a unit and a way of counting."""
    return bool(_SAYS_NOTHING.sub("", re.sub("按(發生|登記)日期統計|[;;]對", "", text)))
