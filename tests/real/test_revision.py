"""One changed row in a real file: what is recomputed, what diff shows, and going back."""

import json

from tests.support import deliver, recomputed, run, select, shared, value

CANCER = "select deaths from mart.standardised_rate where year = 2009 and area_code = 'TW' and sex = 'both' and cause = 'cancer' and standard = 'mohw'"


def test_one_changed_row(real_copy, tmp_path, cli):
    home = real_copy
    text = shared("extracts/mohw/dead98.txt").read_bytes().decode()
    line = next(line for line in text.splitlines() if line.startswith("98,0101,06,1,"))
    cells, _, count = line.rpartition(",")
    before = value(home, CANCER)
    run(
        home,
        deliver(
            tmp_path / "in", dead98_txt=text.replace(f"{line}\r\n", f"{cells},{int(count) + 5}\r\n")
        ),
        only="standardised_rate",
    )

    # Townships draw on ten years and backcasts on more, but only the smoothed series looks ahead.
    stale = select(home, "select product, year from ops.partitions where stale").rows()
    assert {product for product, year in stale if year < 2009} == {"small_area_smoothed"}
    for name, years in (
        ("life_table", {2009, 2010, 2011}),
        ("decomposition", {2009, 2010, 2011, 2012, 2013}),
    ):
        assert {year for product, year in stale if product == name} == years
    assert recomputed(home) == [("standardised_rate", 2009)]
    assert value(home, CANCER) == before + 5
    found = json.loads(cli("diff", "--json", "--home", home)[1])
    assert [(file["name"], file["change"]) for file in found["files"]] == [
        ("mohw/dead98.txt", "replaced"),
        ("dead98.txt", "added"),
    ]
    rates = next(table for table in found["tables"] if table["table"] == "mart.standardised_rate")
    assert [rates["moved_most"][0][key] for key in ("year", "area_code", "sex")] == [
        2009,
        "63000010",
        "male",
    ]

    assert cli("rollback", "--home", home)[0] == 0
    assert run(home, tmp_path / "in")["status"] == "unchanged"
    assert value(home, CANCER) == before


def test_explain_on_a_pooled_county_table(real, cli):
    found = json.loads(
        cli(
            "explain",
            "life_expectancy",
            "year=2005",
            "area_code=新竹縣",
            "sex=male",
            "--json",
            "--home",
            real,
        )[1]
    )
    assert {file["name"] for file in found["files"] if file["source"] == "mohw_causes"} == {
        f"mohw/dead{year}.txt" for year in (92, 93, 94)
    }
    assert "unknown_township" in {warning["rule"] for warning in found["warnings"]}
