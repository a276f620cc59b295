"""Our cancer rates against the health ministry's own workbook."""

import shutil

from tests.support import run, select, shared

FILES = (
    "samples/cancer108.txt",
    "extracts/moi/population_with_age.xlsx",
    "more/109年國人死因統計表.ods",
)


def test_every_site_of_2019_is_the_workbooks_to_the_last_printed_digit(home):
    (home / "inbox").mkdir(parents=True)
    for name in FILES:
        shutil.copy(shared(name), home / "inbox")
    run(home, only="reconciliation", year=2019)
    rows = select(home, "from mart.reconciliation where year = 2019 and site is not null")
    # Tables 7 to 9: all sites and the leading 15, with deaths and two rates.
    assert dict(rows.group_by("sex").len().rows()) == dict.fromkeys(("both", "male", "female"), 48)
    assert [f"{x:.1f}" for x in rows["ours"]] == [f"{x:.1f}" for x in rows["official"]]
    lung = rows.filter(site="lung_cancer", sex="male").sort("measure")
    assert lung["ours"].round(1).to_list() == [52.9, 6190, 31.6]
    assert rows["agrees"].all()
