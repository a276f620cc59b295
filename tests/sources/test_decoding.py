"""Bytes to text, where the library needs help or could guess wrong."""

import pytest

from twmort.sources.formats.decoding import decode

TABLE = "區域,人數\n" + "臺北市,12\n" * 3


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp950", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_a_file_and_any_start_of_it(encoding):
    data = TABLE.replace("\n", "\r\n").encode(encoding)
    assert decode(data) == (TABLE, None)
    for end in range(len(data), len(data) // 2, -4 if encoding == "utf-32" else -1):
        text, fault = decode(data[:end], whole=False)
        assert text.startswith("區域,人數\n") and fault is None, end


def test_utf8_that_is_also_valid_big5_is_utf8():
    text = "country,e0\nCôte d'Ivoire,57.8\n"
    assert decode(text.encode()) == (text, None)


@pytest.mark.parametrize("padding", [b"", b" "])
def test_big5_with_a_user_defined_character_is_not_taken_for_utf16(padding):
    text, fault = decode(TABLE.encode("cp950") + b"\xfa\x5c,1" + padding)
    assert (text.rstrip(), fault) == (TABLE + "\U000f7a5c,1", None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp950", "utf-16", "utf-16-be"])
def test_a_file_cut_within_a_character_names_the_line(encoding):
    _, fault = decode((TABLE + "臺").encode(encoding)[:-1])
    assert "line 5: these bytes are not" in str(fault)


def test_accented_latin_in_utf8_is_never_taken_for_big5():
    text = "measure,year,area_code,sex,value\nDië Fîlé-Doçtülö,2010,TW,both,400\n"
    assert text.encode().decode("cp950") != text
    assert decode(text.encode()) == (text, None)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_marked_utf16_with_hardly_any_ascii(encoding):
    text = "年度,區域別,性別\n" + "一百零九年,連江縣東引鄉,男\n" * 50
    assert decode(f"\ufeff{text}".encode(encoding)) == (text, None)
