"""What a user types for an area, a year, a sex, a cause or an output file."""

import difflib
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from twmort.errors import UsageError
from twmort.reference.areas import AREAS, COUNTIES, TOWNSHIPS, find_area, names_of
from twmort.reference.causes import CAUSES, find_cause
from twmort.reference.text import normalise
from twmort.sources import values
from twmort.wording.words import SEXES, area_name, cause_name

# Those in the names of places, but for any that is a character of its own in another name.
SIMPLIFIED = str.maketrans(
    "东县湾义云兰莲门连园乡镇区国来内势员围坜坛壮寿学宁宝将冈岛峡仑屿峦库庙弥复恒爱栖杨荣乐树桥"
    "横归满浓滨乌营狮玛结绿线罗脚兴华万芦苏观丰贡车军达边铜锣长间关双雾顶头馆马鱼鸟凤莺盐麦龙龟",
    "東縣灣義雲蘭蓮門連園鄉鎮區國來內勢員圍壢壇壯壽學寧寶將岡島峽崙嶼巒庫廟彌復恆愛棲楊榮樂樹橋"
    "橫歸滿濃濱烏營獅瑪結綠線羅腳興華萬蘆蘇觀豐貢車軍達邊銅鑼長間關雙霧頂頭館馬魚鳥鳳鶯鹽麥龍龜",
)
_SHORT = {"北市": "63000", "高市": "64000", "中市": "66000", "南市": "67000", "桃市": "68000"} | {
    "竹縣": "10004",
    "竹市": "10018",
    "嘉縣": "10010",
    "嘉市": "10020",
    "馬祖": "09007",
    "matsu": "09007",
    "ilan": "10002",
}


def suggestion(typed: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(typed, list(known), n=1, cutoff=0.6)
    return f"; did you mean {close[0]}?" if close else ""


def area(typed: str, groups: Collection[str] = ()) -> str:
    """A code, a group, or a name: old or new, with or without its 縣, 市 or County."""
    if typed in groups:
        return typed
    label = re.sub("[-_'’]", "", normalise(typed)).translate(SIMPLIFIED)
    if code := find_area(label) or _SHORT.get(label):
        return code
    names = {code: area_name(code) for code in (*COUNTIES, *groups)}
    found = [
        code
        for code, name in names.items()
        if label in (normalise(name.en), normalise(name.zh))
        or (code in COUNTIES and label in (name.zh[:-1], normalise(name.en.rpartition(" ")[0])))
    ] or [code for code in TOWNSHIPS if label in (AREAS[code].name[3:], AREAS[code].name[3:-1])]
    if len(found) == 1:
        return found[0]
    if found:
        choices = " or ".join(f"{area_name(code).zh} ({code})" for code in found)
        raise UsageError(f"{typed!r} could be {choices}; name one")
    spellings = [spelling for name in names.values() for spelling in (name.en, name.zh)]
    hint = suggestion(typed, [*spellings, *groups]) or "; core.areas lists the names and codes"
    raise UsageError(f"{typed!r} is not an area{hint}")


def spellings(code: str) -> list[str]:
    """What a search for an area or a group may match, normalised."""
    name = area_name(code)
    names = [code, name.en, name.zh, *names_of(code), *(s for s in _SHORT if _SHORT[s] == code)]
    if code in TOWNSHIPS:
        own = name.zh[3:]
        counties = [each for each in spellings(code[:5]) if each.isascii() and not each.isdigit()]
        names += [own, own[:-1], name.zh[:2] + own, *(own[:-1] + s for s in "鄉鎮市"), *counties]
    return list(dict.fromkeys(re.sub("[-_'’]", "", normalise(each)) for each in names))


def years(typed: str) -> list[int]:
    """A year or a range, CE or ROC."""
    try:
        ends = [values.year(end) for end in re.split("[-~至]", normalise(typed), maxsplit=1)]
    except ValueError as error:
        raise UsageError(f"{typed!r} {error}, or a range, such as 2010-2015") from None
    if ends[0] > ends[-1]:
        raise UsageError(f"the range {typed!r} ends before it starts")
    return list(range(ends[0], ends[-1] + 1))


def sex(typed: str) -> str:
    label = normalise(typed)
    named = (code for code, name in SEXES.items() if label in (normalise(name.en), name.zh))
    code = next(named, values.sex(typed))
    if code not in (*SEXES, "unknown"):
        raise UsageError(f"{typed!r} is not a sex; give male, female or both")
    return code


def cause(typed: str) -> str:
    """A slug or a name, with or without the part in brackets; or that part alone, as in 自殺."""
    label = normalise(typed)
    parts = (c for c in CAUSES if label and label in re.split("[()]", normalise(cause_name(c).zh)))
    if code := find_cause(typed) or {"癌症": "cancer"}.get(label) or next(parts, None):
        return code
    known = [*CAUSES, *(cause_name(code).zh for code in CAUSES)]
    raise UsageError(
        f"{typed!r} is not a cause{suggestion(typed, known) or '; core.causes lists them'}"
    )


def output_file(given: Path | None, name: str) -> Path:
    """The file given, or `name` in the folder given or in the working folder."""
    path = Path(name) if given is None else given / name if given.is_dir() else given
    # The new file takes the old one's place by a rename, which must not remove a device or a pipe.
    if path.exists() and not path.is_file():
        raise UsageError(f"{path} is not a plain file; name another --output")
    return path.resolve()
