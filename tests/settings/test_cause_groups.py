import re

import pytest

from twmort.errors import UsageError
from twmort.settings import Settings, load_settings


def load(tmp_path, text):
    (tmp_path / "twmort.toml").write_text(f"[cause_groups]\n{text}", encoding="utf-8")
    return load_settings(tmp_path / "twmort.toml")


def test_a_list_is_sorted_into_causes_and_revisions(tmp_path):
    settings = load(tmp_path, 'mixed = ["腦血管疾病", "E10-E14", "E800-E848", "250"]')
    group = settings.cause_groups["mixed"]
    assert (group.causes, group.icd10, group.icd9) == (
        ["stroke"],
        ["E10-E14"],
        ["E800-E848", "250"],
    )
    assert Settings.model_validate(settings.for_results()) == settings


PARTS = 'a = {icd10 = ["V01-V99"], part_of = "accidents"}\nb = {icd10 = ["%s", "Y85-Y86"], part_of = "accidents"}'


def test_groups_may_overlap_and_parts_may_fill_their_whole(tmp_path):
    assert len(load(tmp_path, PARTS % "W00-X59" + '\nc = ["V20-V29"]').cause_groups) == 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PARTS % "V90-X59", "V90-V99 is in both a and b"),
        (PARTS % "W20-X59", "the parts of accidents leave out W00-W19"),
        (PARTS % "W00-X69", "b has X60-X69, which is not in accidents"),
        ('a = ["I20-I25", "I21"]', "I21 is twice in a"),
        ('a = ["cancer", "C33-C34"]', "C33-C34 is twice in a"),
        ('a = ["stroke", "Stroke"]', "would count twice"),
        ('a = ["I25-I20"]', "ends before it starts"),
        ('a = {icd9 = ["I20"]}', "'I20' is not an ICD-9 code or range"),
        ('a = ["strok"]', "did you mean stroke?"),
        ('a = ["other"]', "can be in no group"),
        ("a = []", "a has no members"),
        ('cancer = ["C00-C97"]', "no cause, site or chapter has as its name"),
        ('a = {causes = ["stroke"], part_of = "a"}', "no other cause, site, chapter or group"),
        ('a = {icd = ["I20"]}', "cause_groups.a.icd is not a setting; did you mean icd9"),
    ],
)
def test_a_faulty_group_is_refused(tmp_path, text, words):
    with pytest.raises(UsageError, match=re.escape(words)):
        load(tmp_path, text)
