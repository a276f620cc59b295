"""The files of cancer sites, which are fetched if their address is set."""

import pytest

from tests.fetch.site import PAGE, causes, zipped
from tests.support import to_xlsx
from twmort.errors import UsageError

HEADER = "year,county,cause,sex,age_code,N\n"
OTHERS = {
    "欄位說明.xlsx": to_xlsx(cause=[["代碼", "癌症部位"], ["01", "口腔癌"]]),
    "manifest.csv": "name,schema,description\ncancer108.txt,,108年癌症死因統計\n",
}


def cancer(year):
    """Sites of both sexes, the cervix and the prostate: a file without a name is told by these."""
    cells = [*((site, sex) for site in range(1, 19) for sex in (1, 2)), (20, 2), (23, 1)]
    rows = (f"{year},0101,{site:02},{sex},20,20\n" for site, sex in cells)
    return (HEADER + "".join(rows)).encode()


def listed(site, *files):
    site.catalogue(*files)
    site.settings["cancer_catalogue_url"] = site.settings["catalogue_url"]


def test_without_an_address_they_are_not_asked_for(site):
    site.catalogue(causes())
    assert not any("cancer" in message for message in site.fetch().failed)
    with pytest.raises(UsageError, match=r"fetch\.cancer_catalogue_url"):
        site.fetch("cancer")


@pytest.mark.parametrize("shape", ["zip", "listed zip", "listed files"])
def test_the_years_that_can_be_read_are_saved(site, shape):
    years = {"cancer96.txt": cancer(96), "cancer107.txt": cancer(107), "cancer108.txt": cancer(108)}
    members = {**years, "cancer108.csv": cancer(108), **OTHERS}
    if shape == "listed files":
        listed(
            site, *(each if isinstance(each, bytes) else each.encode() for each in members.values())
        )
    else:
        listed(site, zipped(members))
    if shape == "zip":
        site.serve("/catalogue", zipped(members))
    report = site.fetch("cancer")
    assert report.failed == []
    assert site.inbox() == {f"fetched/cancer/cancer{y}.txt": cancer(y) for y in (107, 108)}
    assert site.fetch("mohw_cancer").unchanged == report.new


def test_a_faulty_year_fails_and_stops_no_other(site):
    cut = cancer(107)[:-8]
    listed(site, zipped({"cancer96.txt": cut, "cancer107.txt": cut, "cancer108.txt": cancer(108)}))
    (message,) = site.fetch("cancer").failed
    assert "cancer107.txt' cannot be read" in message
    assert list(site.inbox()) == ["fetched/cancer/cancer108.txt"]


@pytest.mark.parametrize(
    ("answer", "reason"),
    [(zipped({"dead98.txt": causes(), **OTHERS}), "no file of cancer sites"), (PAGE, "web page")],
    ids=range(2),
)
def test_an_address_of_something_else_fails(site, answer, reason):
    listed(site, answer)
    assert reason in site.fetch("cancer").failed[0]
    assert site.inbox() == {}
