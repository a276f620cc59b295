from tests.wording.english import assert_all_in_chinese


def test_every_warning_doubt_and_skip_is_in_chinese(studied):
    assert_all_in_chinese(studied)
