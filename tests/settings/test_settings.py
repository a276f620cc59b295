import pytest

from twmort.errors import UsageError
from twmort.settings import load_settings


def load(tmp_path, text):
    (tmp_path / "twmort.toml").write_text(text, encoding="utf-8")
    return load_settings(tmp_path / "twmort.toml")


def test_groups_take_codes_and_names(tmp_path):
    settings = load(tmp_path, '[groups]\nnorth = ["台北縣", "63000", "基隆市中正區"]')
    assert settings.all_groups["north"] == ["10017010", "63000", "65000"]
    assert settings.all_groups["east"] == ["10014", "10015"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[checks]\njump_eror = 0.5",
            "checks.jump_eror is not a setting; did you mean jump_error?",
        ),
        ("[grups]", "did you mean groups?"),
        (
            "[[checks.accept]]\nrule = 'total_jumps'\nyear = 2009\nreson = 'x'",
            "did you mean reason?",
        ),
        (
            "[[checks.accept]]\nrule = 'negative_count'\nyear = 2009\nreason = 'x'",
            "only these rules",
        ),
        ("[checks]\njump_error = '0.5'", "checks.jump_error: Input should be a valid number"),
        ("[sources]\nprefer = ['tidi']", "'tidi' is not tidy"),
        ("[groups]\neast = ['63000']", "built-in group"),
        ("[groups]\ng = ['Atlantis']", "'Atlantis' in g is not a county"),
        ("[groups]\ng = ['63000', '63000010']", "would count twice"),
        ("[groups]\ng = []", "no members"),
        ("[groups", "not valid TOML"),
    ],
)
def test_wrong_settings_are_named(tmp_path, text, message):
    with pytest.raises(UsageError) as error:
        load(tmp_path, text)
    assert message in str(error.value)
    assert "twmort.toml" in str(error.value)
