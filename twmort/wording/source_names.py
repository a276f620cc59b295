"""What the sources are called."""

from twmort.wording.text import Text, text

_TIDY = Text("Tidy table", "自行整理的表格")
_SOURCES = {
    "tidy": _TIDY,
    "mohw_causes": Text("MOHW causes of death", "衛福部死因統計"),
    "mohw_cancer": Text("MOHW cancer deaths", "衛福部癌症死因統計"),
    "mohw_icd": Text("MOHW deaths by ICD code", "衛福部 ICD 碼別死亡數"),
    "mohw_code_book": Text("MOHW code book", "衛福部死因統計代碼表"),
    "mohw_summary": Text("MOHW summary tables", "衛福部死因統計摘要表"),
    "moi_national_deaths_single": Text("MOI national deaths by single age", "內政部全國單齡死亡數"),
    "moi_national_deaths_grouped": Text(
        "MOI national deaths by age group", "內政部全國年齡組死亡數"
    ),
    "moi_county_deaths": Text("MOI county deaths by age group", "內政部縣市年齡組死亡數"),
    "moi_county_deaths_single": Text("MOI county deaths by single age", "內政部縣市單齡死亡數"),
    "moi_national_population_single": Text(
        "MOI national population by single age", "內政部全國單齡人口數"
    ),
    "moi_national_population_grouped": Text(
        "MOI national population by age group", "內政部全國年齡組人口數"
    ),
    "moi_county_population": Text("MOI county population by age group", "內政部縣市年齡組人口數"),
    "moi_county_population_single": Text(
        "MOI county population by single age", "內政部縣市單齡人口數"
    ),
    "moi_villages": Text("MOI village population", "內政部村里單齡人口數"),
    "moi_monthly_events": Text("MOI monthly births and deaths", "內政部每月出生與死亡數"),
    "moi_births": Text("MOI births", "內政部出生數"),
    "moi_births_taiwan_area": Text("MOI births, Taiwan Area", "內政部臺灣地區出生數"),
    "moi_age_structure": Text("MOI age structure", "內政部人口年齡結構"),
    "moi_life_table": Text("MOI life tables", "內政部生命表"),
    "moi_totals": Text("MOI yearly totals", "內政部歷年人口統計"),
    "segis_townships": Text("SEGIS township population", "SEGIS 鄉鎮市區人口數"),
    "segis_villages": Text("SEGIS village population", "SEGIS 村里人口數"),
    "township_map": Text("Township boundaries", "鄉鎮市區界線"),
    "county_map": Text("County boundaries", "縣市界線"),
    "dgbas_prices": Text("DGBAS consumer prices", "主計總處消費者物價指數"),
    "dgbas_employed": Text("DGBAS employed persons", "主計總處就業人數"),
    "dgbas_participation": Text("DGBAS participation rates", "主計總處勞動力參與率"),
    "dgbas_unemployment": Text("DGBAS unemployment rates", "主計總處失業率"),
    "codis": Text("CWA weather stations (CODiS)", "氣象署測站觀測（CODiS）"),
    "open_meteo": Text("Open-Meteo reanalysis", "Open-Meteo 再分析氣溫"),
    "hmd": Text("Human Mortality Database", "人類死亡率資料庫（HMD）"),
    "hmd_life_table_female": Text("HMD life tables, women", "HMD 女性生命表"),
    "hmd_life_table_male": Text("HMD life tables, men", "HMD 男性生命表"),
    "hmd_life_table_both": Text("HMD life tables, both sexes", "HMD 全體生命表"),
    "stmf": Text("HMD weekly deaths (STMF)", "HMD 每週死亡數（STMF）"),
    "owid": Text("Our World in Data", "Our World in Data 疫情資料"),
    "economist": Text("The Economist", "《經濟學人》超額死亡資料"),
    "tipd": Text("TIPD", "臺灣原住民基礎開放研究資料庫（TIPD）"),
}


def source_name(code: str) -> Text:
    """A tidy table may carry its user's label, as in `tidy:survey`. Other codes show as they are."""
    if code.startswith("tidy:"):
        label = code.removeprefix("tidy:")
        return Text("{tidy} ({label})", "{tidy}（{label}）").fill(tidy=_TIDY, label=label)
    return _SOURCES.get(code) or text(code)
