"""The warehouse's codes in both languages. A code that is not listed shows as it is."""

import re
from collections.abc import Mapping

from twmort import datasets
from twmort.reference.areas import AREAS
from twmort.reference.cancer_sites import SITE_ROWS
from twmort.reference.causes import CAUSE_ROWS
from twmort.reference.classifications import CHAPTER_ROWS
from twmort.wording.text import Text, text

SYNTHETIC = Text(
    "SYNTHETIC DATA: these figures come from made-up files and describe no real population.",
    "合成資料：所有數字皆來自虛構的檔案，不代表任何真實人口。",
)

SYNTHETIC_FILES = Text("SYNTHETIC files", "合成（虛構）檔案")

SEXES = {
    "both": Text("Both sexes", "全體"),
    "male": Text("Men", "男性"),
    "female": Text("Women", "女性"),
}

MOI = Text("Ministry of the Interior's household register", "內政部戶籍人口統計")
MOHW = Text("Ministry of Health and Welfare's causes of death", "衛生福利部死因統計")
# By the parts of a `source` column. Every rate also rests on the register's population.
DEATH_SOURCES = {
    "moi": (MOI,),
    "mohw": (MOHW, MOI),
    "mohw_scaled": (MOHW, MOI),
    "tipd": (
        Text(
            "Taiwan Indigenous Peoples Open Research Data (TIPD)",
            "臺灣原住民基礎開放研究資料庫（TIPD）",
        ),
    ),
}

CAUTIONS = {
    "doubtful_input": Text("a count behind it is in doubt", "所依據的資料有疑義"),
    "provisional": Text(
        "provisional, as the deaths by age are not yet known", "暫估值，年齡別死亡數尚未公布"
    ),
    "few_deaths": Text("too few deaths", "死亡人數過少"),
    "suppressed": Text("blanked, to hide a small count", "為避免揭露過小的人數而隱匿"),
    "partial_causes": Text(
        "the listed causes cover its ICD ranges only in part", "死因分類僅涵蓋其 ICD 範圍的一部分"
    ),
    "empty_age_group": Text("an age group has no population", "部分年齡組沒有人口"),
    "small_population": Text("5,000 person-years or fewer", "人年數在 5,000 以下"),
    "borrowed_rate": Text(
        "an age group took a younger one's rate", "部分年齡組借用較年輕組的死亡率"
    ),
    "wide_interval": Text("the interval is very wide", "信賴區間過寬"),
    "coarse_ages": Text("the age groups are coarse", "年齡分組過粗"),
    "log_scale": Text("graduated on the log scale", "改以對數尺度修勻"),
    "no_gompertz": Text("no Gompertz line could be fitted", "無法配適 Gompertz 曲線"),
    "mostly_borrowed": Text(
        "fewer than 50 deaths of its own, so mostly borrowed from other areas",
        "自身死亡人數不足 50 人，估計值多借自其他地區",
    ),
    "disaster_year": Text("a year of far more deaths than usual", "該年死亡人數遠高於常年"),
    "implausible": Text("beyond what a population is known to have", "超出已知人口的合理範圍"),
    "partial": Text("without Kinmen and Lienchiang", "未含金門縣與連江縣"),
    "series_break": Text("the coding of causes changed", "死因分類在此期間變更"),
    "spans_break": Text(
        "the coding of causes changed in the years fitted", "配適期間內死因分類曾變更"
    ),
    "far_ahead": Text("more than 20 years ahead", "推估期間超過 20 年"),
    "short_series": Text("few years to fit", "可供配適的年數偏少"),
    "poor_backtest": Text("the model did badly in its backtest", "模型的回溯測試表現不佳"),
}

STAND_INS = {
    "provisional": Text(
        "provisional: deaths by sex and age estimated from monthly totals",
        "暫估：性別及年齡別死亡數由每月總數推估",
    ),
    "registration_delay_estimated": Text(
        "registered deaths, corrected for the delay in registering", "登記死亡數已校正登記時間差"
    ),
    "population_extrapolated": Text(
        "the population carried on from its last count", "人口數由最近一期外推"
    ),
    "opening_population": Text(
        "the last year-end's population for the rate", "以上年底人口計算比率"
    ),
    "scaled_deaths": Text(
        "the health ministry's deaths, scaled to the register's totals",
        "衛福部死亡數已按戶籍死亡總數調整",
    ),
    "infants_split": Text("infants split from ages 0–4 by rule", "嬰兒依固定比例自 0–4 歲組拆出"),
    "young_ages_from_nation": Text(
        "ages 1–19 follow the nation's rates, at the area's own level",
        "1–19 歲沿用全國的年齡別型態，水準依本地調整",
    ),
    "sparse_ages_topped_up": Text(
        "age groups with under 10 deaths lean on a larger population's rates",
        "死亡不足 10 人的年齡組參考較大人口的死亡率",
    ),
    "rates_from_nation": Text(
        "the nation's rates, adjusted by the area's few deaths",
        "以全國死亡率為底，依本地死亡數調整",
    ),
    "rates_from_model": Text(
        "a model's rates, adjusted by the area's few deaths", "以模型死亡率為底，依本地死亡數調整"
    ),
    "unknown_age_or_sex_spread": Text(
        "counts of unknown age or sex spread in proportion", "年齡或性別不詳者按比例分攤"
    ),
    "registered_deaths": Text("deaths by date of registration", "死亡數按登記日期統計"),
    "fractional_deaths": Text("deaths that are not whole numbers", "死亡數不是整數"),
    "ungrouped_deaths": Text(
        "deaths at single ages estimated from groups", "單齡死亡數由年齡組估計"
    ),
    "ungrouped_population": Text(
        "population at single ages estimated from groups", "單齡人口數由年齡組估計"
    ),
    "ages_end_at_{n}": Text("ages from {n} extrapolated", "{n} 歲以上為外推值"),
    "census_population": Text("a census in place of the register", "以普查人口代替戶籍人口"),
    "infant_deaths_in_{n}_of_8_intervals": Text(
        "infant deaths in {n} of the 8 intervals", "嬰兒死亡僅分為 {n} 段（原應 8 段）"
    ),
    "national_infant_split": Text(
        "the nation's split of infant deaths", "嬰兒死亡的分段沿用全國比例"
    ),
    "yearly_births": Text("yearly births in place of monthly", "以全年出生數代替各月出生數"),
    "registered_births": Text("births by date of registration", "出生數按登記日期統計"),
    "births_by_sex_from_population": Text(
        "births split by sex as the population is", "出生數依人口性別比拆分"
    ),
    "births_from_population": Text("births estimated from the population", "出生數由人口數推估"),
    "causes_from_fewer_years": Text(
        "causes from only some of the years pooled", "死因僅取自合併期間的部分年份"
    ),
    "short_codes_left_out": Text(
        "without deaths whose ICD code is too short to place",
        "未計入 ICD 碼位數不足而無法歸類的死亡",
    ),
    "deaths_inferred_from_leavers": Text(
        "deaths inferred from those who left the register", "以戶籍中消失者推定死亡"
    ),
    "leavers_adjusted": Text(
        "a share of the leavers taken to be alive", "已扣除部分非死亡的戶籍消失者"
    ),
    "newborns_not_observed": Text(
        "those born within a period are not observed", "未觀察到期間內出生的嬰兒"
    ),
    "employed_over_population": Text(
        "the employed over the population, for participation and employment rates",
        "以就業人數占人口比率代替勞動參與率與就業率",
    ),
    "earnings_profile_of_{n}": Text(
        "the age profile of earnings in {n}", "沿用 {n} 年的年齡別薪資結構"
    ),
    "mean_earnings_at_all_ages": Text("mean earnings at every age", "各年齡皆採平均薪資"),
    "employment_in_wide_age_groups": Text(
        "employment in wide age groups", "就業資料的年齡分組較寬"
    ),
    "earnings_in_wide_age_groups": Text("earnings in wide age groups", "薪資資料的年齡分組較寬"),
    "economy_of_nation": Text("the nation's earnings and employment", "沿用全國的薪資與就業資料"),
    "economy_of_both_sexes": Text(
        "both sexes' earnings and employment", "沿用男女合計的薪資與就業資料"
    ),
    "reanalysis_weather": Text(
        "modelled weather in place of a station's", "以再分析氣溫代替測站觀測"
    ),
    "national_weather": Text("the nation's weather", "沿用全國的氣溫"),
    "normal_weather": Text("normal weather where none was delivered", "缺氣溫的月份以常年值代替"),
    "weather_days_missing": Text("some days lack weather", "部分日期缺氣溫"),
    "weather_stations_missing": Text("some stations lack weather", "部分測站缺氣溫"),
    "no_ageing": Text("no allowance for the population's ageing", "未考量人口老化"),
    "ageing_extrapolated": Text("the population's ageing extrapolated", "人口老化程度為外推值"),
    "june_for_mid_year": Text("June's population for mid-year", "以 6 月人口代替年中人口"),
    "normal_volume_from_baseline": Text(
        "normal inpatient volume from the baseline", "常態住院量由基準期推估"
    ),
    "covid_deaths_in_lumps": Text(
        "COVID-19 deaths reported in weekly lumps", "COVID-19 死亡數為每週彙總通報"
    ),
    "short_baseline": Text("a baseline under five years", "基準期不足五年"),
    "rolling_baseline": Text("the years just before as the baseline", "以之前數年為滾動基準期"),
    "unfinished_baseline": Text("a baseline that is not yet complete", "基準期資料尚未齊全"),
    "unknown_age_or_sex_left_out": Text(
        "deaths of unknown age or sex left out", "未計入年齡或性別不詳者"
    ),
}

SHORT_MODELS = {
    "age_trends": Text("Lee-Carter with age trends", "Lee-Carter 加年齡別趨勢"),
    "shares": Text("Shares of all causes", "占全死因的比例"),
    "lee_miller": text("Lee-Miller"),
    "e0_trend": Text("Life expectancy trend", "壽命趨勢"),
    "lee_carter": text("Lee-Carter"),
    "lee_carter_svd": text("Lee-Carter (SVD)"),
    "li_lee": text("Li-Lee"),
    "cbd": text("CBD"),
    "apc": text("APC"),
    "naive": Text("No change", "維持不變"),
    "national_ratio": Text("A fixed ratio to the nation", "與全國維持固定比值"),
}
MODELS = SHORT_MODELS | {
    "age_trends": Text(
        "A Lee-Carter model for each sex, in which each age keeps its recent pace for some years",
        "男女分別以 Lee-Carter 模型推估，各年齡的近期趨勢會延續數年",
    ),
    "e0_trend": Text(
        "The trend in life expectancy, spread over the ages by a Lee-Carter model",
        "外推平均壽命的趨勢，再以 Lee-Carter 模型分配至各年齡",
    ),
}
EXCESS_MODELS = {
    "count": Text("Count model (default)", "計數模型（預設）"),
    "five_year_mean": Text("Five-year mean", "五年平均"),
    "economist": Text("The Economist's", "經濟學人模型"),
    "mohw": Text("Health ministry's, refitted", "衛福部模型（重新配適）"),
    "mohw_stepwise": Text("Health ministry's, stepwise", "衛福部模型（逐步選變數）"),
    "mohw_published": Text("Health ministry's, as published", "衛福部模型（原係數）"),
    "mohw_epidemic": Text("Ministry's epidemic, refitted", "衛福部疫情模型（重新配適）"),
    "mohw_epidemic_stepwise": Text("Ministry's epidemic, stepwise", "衛福部疫情模型（逐步選變數）"),
    "mohw_epidemic_published": Text(
        "Ministry's epidemic, as published", "衛福部疫情模型（原係數）"
    ),
}

METHODS = {
    "annual": Text("Annual table", "簡易生命表"),
    "borrowed": Text("Borrowed table", "借用參考死亡率的生命表"),
    "chiang": Text("Unsmoothed table", "未修勻生命表"),
    "decennial": Text("Decennial table", "國民生命表"),
    "small_area": Text("Small-area estimator", "小區域估計法"),
    "small_area_smoothed": Text(
        "Small-area estimator, with later years", "小區域估計法（含其後年份）"
    ),
    "whittaker_gompertz": Text(
        "Whittaker ratio, Gompertz from 76", "Whittaker 比值法，76 歲起用 Gompertz"
    ),
    "topals_pooled": Text("TOPALS, years pooled", "TOPALS（合併多年）"),
    "county_standard": Text("The rest of the county's rates", "同縣市其他地區的死亡率"),
    "partial_smr": Text("Partial SMR", "部分 SMR 法"),
    "whittaker_ratio": Text("Whittaker ratio", "Whittaker 比值法"),
    "lee_carter_partial_smr": Text("Lee-Carter and partial SMR", "Lee-Carter 加部分 SMR 法"),
    "kernel": Text("Kernel", "核修勻法"),
    "whittaker": Text("Whittaker", "Whittaker 修勻"),
    "gompertz": Text("Gompertz", "Gompertz 曲線"),
    "blended": Text("Graduated", "修勻結果"),
}

DATASETS = {name: Text(*dataset.label) for name, dataset in datasets.DATASETS.items()}

# The rules that warn or refuse: those of the suites, the readers and the inbox.
RULES = {
    "correction": Text("Known fault, corrected", "已知問題，已校正"),
    "both_sexes_not_between": Text("Both sexes lie outside the two", "全體數值不在男女之間"),
    "probability_too_low": Text("A chance of dying is too low", "死亡機率過低"),
    "unbelievable_default": Text("A life expectancy is hard to believe", "平均壽命難以置信"),
    "collapsed_interval": Text("An interval has no width", "信賴區間寬度為零"),
    "part_exceeds_nation": Text("An area's total exceeds the nation's", "地區總數超過全國"),
    "whole_far_from_parts": Text("An area is far from its parts", "整體與所轄各地區落差過大"),
    "unexplained_jump": Text("A jump that the counts do not explain", "變動無法由死亡數解釋"),
    "area_without_deaths": Text("An area has no deaths", "某地區沒有死亡數"),
    "beyond_belief": Text("A count beyond belief was accepted", "難以置信的數字，已接受"),
    "doubtful_input": Text("A count is in doubt", "數字有疑義"),
    "blank_months": Text("Some months have no figures", "部分月份沒有數字"),
    "code_book_differs": Text("The code book differs from ours", "代碼表與內建對照不同"),
    "differs_from_official": Text("A figure differs from the official one", "與官方數字不符"),
    "figures_left_out": Text("Some official figures are left out", "部分官方數字未採用"),
    "fractional_count": Text("A count is not whole", "人數不是整數"),
    "hidden_sheet": Text("A hidden sheet is left out", "隱藏的工作表未讀入"),
    "incomplete_county": Text("A county lacks townships", "縣市缺少部分鄉鎮市區"),
    "many_unknown": Text("Many of unknown age or sex", "年齡或性別不詳者偏多"),
    "many_unknown_townships": Text("Many of unknown township", "鄉鎮市區不詳者偏多"),
    "missing_county": Text("A county is missing", "缺少縣市"),
    "mohw_against_moi_locally": Text("The two ministries' deaths differ", "兩部會的死亡數有落差"),
    "month_jumps": Text("A month's count jumps", "單月數字驟變"),
    "no_line_end": Text("The last line may be cut", "檔案末行可能不完整"),
    "smaller_than_before": Text("Smaller than the file it replaces", "比所取代的檔案少"),
    "some_causes_only": Text("Only some causes", "只有部分死因"),
    "sources_disagree": Text("Sources disagree", "來源之間不一致"),
    "total_mismatch": Text("A stated total differs", "合計與細項不符"),
    "total_moves": Text("A total moves unusually", "總數變動異常"),
    "townships_against_counties": Text("Townships do not add up", "鄉鎮市區合計與縣市不符"),
    "unknown_age_or_sex": Text("Unknown age or sex", "年齡或性別不詳"),
    "unknown_outline": Text("An outline of no known area", "界線無法對應行政區"),
    "unknown_sheet": Text("A sheet of no known layout", "工作表格式不明"),
    "unknown_township": Text("Unknown township", "鄉鎮市區代碼不明"),
    "fewer_years": Text("Fewer years than the file it replaces", "年份比所取代的檔案少"),
    "ages_do_not_follow": Text("Age groups overlap or leave a gap", "年齡組重疊或間斷"),
    "annuity_not_discounted": Text(
        "An annuity does not fit life expectancy", "年金現值與平均餘命不符"
    ),
    "backcast_sees_its_year": Text("A backcast uses its own year", "回溯推估用到當年資料"),
    "both_sexes_outside": Text("Both sexes cannot lie outside the two", "全體數值不應落在男女之外"),
    "breakdown_exceeds_whole": Text("Groups exceed the whole", "分組合計超過全體"),
    "broken_ages": Text("A week's ages are incomplete", "單週的年齡不完整"),
    "cannot_be_true": Text("A count cannot be true", "數字不可能成立"),
    "causes_exceed_all": Text("The causes do not fit all causes", "各死因合計與所有死因不符"),
    "chapter_absent": Text("An ICD chapter is absent", "缺少 ICD 的某些章"),
    "copies_disagree": Text("Two files of one delivery disagree", "同批檔案內容不一致"),
    "counted_twice": Text("Deaths are counted twice", "死亡數重複計算"),
    "coverage_out_of_range": Text("A coverage is outside 0 to 1", "涵蓋率不在 0 至 1 之間"),
    "defaults_differ": Text("Tables differ on the default figure", "各表的預設數值不一致"),
    "duplicate_key": Text("A row is given twice", "資料列重複"),
    "earnings_look_monthly": Text("Earnings look monthly", "薪資疑似月薪"),
    "employed_look_like_thousands": Text(
        "The employed seem to be in thousands", "就業人數疑似以千人為單位"
    ),
    "excess_above_deaths": Text("The excess exceeds the deaths", "超額死亡多於實際死亡"),
    "excess_does_not_follow": Text("The excess does not fit the deaths", "超額死亡與死亡數不符"),
    "expectancy_does_not_follow": Text(
        "Life expectancy does not fit its table", "平均餘命與生命表不符"
    ),
    "figures_differ": Text("A figure differs from an earlier file's", "數字與先前的檔案不同"),
    "forecast_outside_the_sexes": Text(
        "A forecast for both sexes lies outside the two", "全體推估值不在男女之間"
    ),
    "forecast_sees_its_year": Text("A forecast uses its own year", "推估用到當年資料"),
    "gain_from_another_table": Text("Gains rest on different tables", "餘命增量依據的生命表不一致"),
    "implausible_life_expectancy": Text("A life expectancy is implausible", "平均餘命不合理"),
    "implausible_older_share": Text("The share aged 65+ is implausible", "65 歲以上人口比率不合理"),
    "implausible_rate": Text("A rate is implausible", "比率不合理"),
    "impossible_count": Text("A figure is impossible", "數值超出可能範圍"),
    "impossible_days": Text("A month has too many days", "單月天數不合理"),
    "impossible_limits": Text("An interval is impossible", "區間上下限不合理"),
    "impossible_p_value": Text("A p-value is impossible", "p 值不合理"),
    "impossible_period": Text("A period is too long or too short", "期間長度不合理"),
    "impossible_r_squared": Text("R squared is impossible", "R² 不合理"),
    "impossible_temperature": Text("A temperature is impossible", "氣溫不合理"),
    "mean_outside_range": Text(
        "A mean temperature is outside the day's range", "均溫不在最低溫與最高溫之間"
    ),
    "minimum_above_maximum": Text("A minimum temperature is above the maximum", "最低溫高於最高溫"),
    "missing_age": Text("An age is missing", "缺少某個年齡"),
    "missing_ages": Text("The young or the old are missing", "缺少幼年或老年人口"),
    "missing_block": Text(
        "A sex, age band or cause has no deaths", "某性別、年齡層或死因沒有死亡數"
    ),
    "missing_count": Text("A figure is blank", "數值空白"),
    "missing_days": Text("Some days are missing", "缺少部分日期"),
    "missing_sex": Text("A sex is missing", "缺少某一性別"),
    "missing_townships": Text("A county lacks many townships", "縣市缺少多個鄉鎮市區"),
    "missing_week": Text("Some weeks are missing", "缺少部分週次"),
    "missing_whole": Text("The whole group is missing", "缺少全體的資料"),
    "mohw_against_moi": Text(
        "The two ministries' national deaths differ", "兩部會的全國死亡數落差過大"
    ),
    "month_and_its_days": Text("A month is given beside its days", "全月與逐日資料並存"),
    "months_not_days": Text("Weather is by month, not by day", "氣溫為月資料而非日資料"),
    "more_leavers_than_people": Text("More leavers than people", "消失者多於期初人口"),
    "more_than_a_lifetime": Text(
        "A death loses an impossible number of years", "損失的生命年數不合理"
    ),
    "mostly_unknown": Text("Too many of unknown age or sex", "年齡或性別不詳者過多"),
    "name_contradicts": Text("A name contradicts the content", "名稱與內容的期別不符"),
    "national_smr_is_not_one": Text("The nation's SMR is not 1", "全國的 SMR 不等於 1"),
    "negative_count": Text("A count is negative", "人數為負值"),
    "negative_deaths": Text("Provisional deaths are negative", "暫估死亡數為負值"),
    "negative_deviation": Text("A deviation is negative", "標準差為負值"),
    "negative_error": Text("An error is negative", "誤差為負值"),
    "negative_figure": Text("An SMR or heterogeneity is negative", "SMR 或異質性為負值"),
    "negative_loss": Text("A loss is negative", "損失為負值"),
    "negative_probability": Text("A chance of dying is negative", "死亡機率為負值"),
    "negative_rate": Text("A rate is negative", "死亡率為負值"),
    "negative_weight": Text("A station's weight is negative", "測站權數為負值"),
    "no_underlying_cause": Text("Some codes are no underlying cause", "部分代碼不是原死因"),
    "nobody_dies": Text("A chance of dying is zero", "死亡機率為零"),
    "not_a_number": Text("A figure is not a finite number", "數字不是有限的數值"),
    "not_ahead": Text("A forecast is not after its base year", "推估年份未晚於基年"),
    "not_all_causes": Text("Not the file of all causes", "不是全死因的檔案"),
    "not_closed": Text("A projected table does not end at 110", "推估生命表未止於 110 歲"),
    "not_labelled": Text("A provisional figure is not labelled", "暫估值未加標示"),
    "not_one_chosen": Text("Not exactly one line is chosen", "選定的迴歸線不是恰好一條"),
    "not_one_default": Text("Not exactly one default", "預設值不是恰好一個"),
    "nothing_expected": Text("Expected deaths are not above zero", "預期死亡數未大於零"),
    "other_revision": Text("Another ICD revision than the year's", "ICD 版本與當年不符"),
    "outside_own_interval": Text("A figure is outside its interval", "數值落在其區間之外"),
    "overlapping_ages": Text("Age groups overlap", "年齡組重疊"),
    "overlapping_periods": Text("Two files' periods overlap", "兩個檔案的期間重疊"),
    "p_value_out_of_range": Text("A p-value is outside 0 to 1", "p 值不在 0 至 1 之間"),
    "parts_do_not_add_up": Text("Parts do not add up", "細項加總與總數不符"),
    "period_from_name": Text("The period is taken from the name", "期別取自名稱"),
    "periods_overlap": Text("Periods overlap", "期間重疊"),
    "price_bases_differ": Text("Price indices have different bases", "物價指數的基期不同"),
    "probability_above_one": Text("A chance of dying is above 1", "死亡機率大於 1"),
    "probability_out_of_range": Text(
        "A chance of dying is outside 0 to 1", "死亡機率不在 0 至 1 之間"
    ),
    "repeated_key": Text("A table repeats a row", "結果表有重複的資料列"),
    "replaced_earlier": Text("A file that was replaced is left out", "已被取代的檔案未採用"),
    "rolled_back": Text("A file that was rolled back is left out", "回復舊版時排除的檔案未採用"),
    "rows_are_deaths": Text("No column is named deaths", "沒有 deaths 欄"),
    "series_jumps": Text("A series jumps", "數列驟變"),
    "short_code": Text("Some ICD codes are too short", "部分 ICD 碼位數不足"),
    "shorter_than_before": Text("Fewer periods or areas than before", "期別或地區比先前少"),
    "signal_does_not_follow": Text("A signal does not fit the deaths", "警示與死亡數不符"),
    "site_of_other_sex": Text("A cancer site of the other sex", "癌症部位與性別不符"),
    "sites_against_cancer": Text(
        "Cancer sites are far from all cancer", "癌症部位合計與惡性腫瘤落差過大"
    ),
    "sites_differ_from_cancer": Text(
        "Cancer sites differ from all cancer", "癌症部位合計與惡性腫瘤略有出入"
    ),
    "some_codes_only": Text("Only some ICD codes", "只有部分 ICD 碼"),
    "survivors_do_not_follow": Text("Survivors do not fit the deaths", "生存數與死亡數不符"),
    "total_jumps": Text("A total jumps", "總數驟變"),
    "trial_sees_its_year": Text("A backtest uses its own year", "回溯測試用到受測年份的資料"),
    "two_defaults": Text("Several default models", "預設模型不只一個"),
    "two_weights": Text("A station has several weights", "測站的權數不只一個"),
    "unfinished_copy": Text("An unfinished copy is left out", "未複製完成的檔案未採用"),
    "unknown_area": Text("Unknown area", "地區無法辨識"),
    "unknown_cause": Text("Unknown cause", "死因無法辨識"),
    "unknown_code": Text("Unknown code", "代碼無法辨識"),
    "unknown_layout": Text("A file of no known layout", "檔案格式不明"),
    "unknown_sex": Text("Unknown sex", "性別無法辨識"),
    "unknown_site": Text("Unknown cancer site", "癌症部位無法辨識"),
    "unlisted_area": Text("A result for an unlisted area", "結果含有未列冊的地區"),
    "unreadable": Text("A file cannot be read", "檔案無法讀取"),
    "unsupported_layout": Text("A layout that is not supported", "不支援的格式"),
    "volume_jumps": Text("Inpatient volume jumps", "住院量驟變"),
    "withdrawn": Text("A withdrawn file is left out", "已撤回的檔案未採用"),
}

_PRODUCTS = {
    "life_table": Text("annual life tables", "簡易生命表"),
    "decennial": Text("decennial life tables", "國民生命表"),
    "standardised_rate": Text("standardised rates", "標準化死亡率"),
    "cancer_rate": Text("rates by cancer site", "癌症部位別死亡率"),
    "chapter_rate": Text("rates by ICD chapter", "ICD 章別死亡率"),
    "cause_group_rate": Text("rates by cause group", "自訂死因組別死亡率"),
    "indicator": Text("infant mortality and other indicators", "嬰兒死亡率等指標"),
    "cause_deleted": Text("cause-deleted tables", "特定死因除外生命表"),
    "decomposition": Text("decompositions", "平均壽命分解"),
    "small_area": Text("townships' life expectancy", "鄉鎮市區平均餘命"),
    "small_area_smoothed": Text(
        "townships' smoothed life expectancy", "鄉鎮市區平均餘命（平滑序列）"
    ),
    "provisional_forecast": Text("forecasts from provisional years", "自暫估年份起的推估"),
    "projected_life_table": Text("projected life tables", "推估生命表"),
    "group_life_table": Text("groups' life tables", "群體生命表"),
    "reconciliation": Text("comparison with official figures", "與官方數字核對"),
    "sdr_counties": Text("counties' regression inputs", "縣市迴歸資料"),
    "sdr_regression": Text("regressions on death rates", "死亡率迴歸"),
    "forecast": Text("forecasts", "死亡率推估"),
    "cause_forecast": Text("forecasts by cause", "死因別推估"),
    "years_lost": Text("years lost", "生命年數損失"),
    "economic_loss": Text("earnings lost", "所得損失"),
    "loss_forecast": Text("forecasts of losses", "損失推估"),
    "excess_deaths": Text("excess deaths", "超額死亡"),
    "excess_by_age": Text("excess deaths by age", "年齡別超額死亡"),
    "mortality_watch": Text("the monthly watch", "每月死亡監測"),
    "provisional": Text("provisional life expectancy", "暫估平均壽命"),
    "provisional_study": Text("backtest of provisional figures", "暫估值回溯測試"),
    "excess_weekly": Text("weekly excess deaths", "每週超額死亡"),
    "excess_epidemic": Text("the ministry's epidemic model", "衛福部疫情模型"),
    "forecast_study": Text("forecast study", "推估模型比較"),
    "forecast_country_study": Text("forecast study across countries", "跨國推估比較"),
    "loss_backtest": Text("backtest of losses", "損失推估回溯測試"),
    "excess_study": Text("excess study", "超額死亡模型比較"),
    "graduation_study": Text("graduation study", "修勻方法比較"),
    "small_area_study": Text("small-area study", "小區域方法比較"),
    "country_study": Text("study across countries", "跨國比較"),
    "sdr_study": Text("regression study", "迴歸方法比較"),
}

_GROUPS = {
    "east": Text("Hualien and Taitung", "花東地區"),
    "mountain_townships": Text("Mountain indigenous townships", "山地原住民鄉（區）"),
    "indigenous": Text("All indigenous people", "全體原住民"),
    "nation": Text("Taiwan", "全國"),
    "own_history": Text("Its own past", "自身歷年資料"),
    "none": Text("None", "無"),
}
_DIMENSIONS = {
    "people": Text("People: {value}", "族別：{value}"),
    "marriage": Text("Marital status: {value}", "婚姻狀況：{value}"),
    "education": Text("Education: {value}", "教育程度：{value}"),
    "region": Text("Region: {value}", "地區：{value}"),
}
_PEOPLES = {
    "amis": Text("Amis", "阿美族"),
    "atayal": Text("Atayal", "泰雅族"),
    "paiwan": Text("Paiwan", "排灣族"),
    "bunun": Text("Bunun", "布農族"),
    "puyuma": Text("Puyuma", "卑南族"),
    "rukai": Text("Rukai", "魯凱族"),
    "tsou": Text("Tsou", "鄒族"),
    "saisiyat": Text("Saisiyat", "賽夏族"),
    "yami": Text("Yami", "雅美族"),
    "thao": Text("Thao", "邵族"),
    "kavalan": Text("Kavalan", "噶瑪蘭族"),
    "truku": Text("Truku", "太魯閣族"),
    "sakizaya": Text("Sakizaya", "撒奇萊雅族"),
    "seediq": Text("Seediq", "賽德克族"),
    "hlaalua": Text("Hla'alua", "拉阿魯哇族"),
    "kanakanavu": Text("Kanakanavu", "卡那卡那富族"),
}
_CAUSES = {row["cause"]: Text(row["english_name"], row["name"]) for row in CAUSE_ROWS}


def word(vocabulary: Mapping[str, Text], code: str) -> Text:
    """A number within a code fills the `{n}` of its entry."""
    if code in vocabulary:
        return vocabulary[code]
    digits = re.search("[0-9]+", code)
    if digits and (pattern := code.replace(digits[0], "{n}", 1)) in vocabulary:
        return vocabulary[pattern].fill(n=digits[0])
    return text(code.replace("_", " "))


def product_name(product: str) -> Text:
    return word(_PRODUCTS, product)


def cause_name(cause: str) -> Text:
    return word(_CAUSES, cause)


def site_name(site: str) -> Text:
    return word({row["site"]: Text(row["english_name"], row["name"]) for row in SITE_ROWS}, site)


def chapter_name(chapter: str) -> Text:
    names = {row["chapter"]: Text(row["english_name"], row["name"]) for row in CHAPTER_ROWS}
    return word(names, chapter)


def area_name(code: str, short: bool = False) -> Text:
    """Of an area or a group. Townships have Chinese names only; `short` leaves their county out."""
    if area := AREAS.get(code):
        name = area.name[3:] if short and area.level == "township" else area.name
        return Text(area.english_name or name, name)
    dimension, _, value = code.partition(":")
    if dimension == "people" and value.lower() in _PEOPLES:
        return _PEOPLES[value.lower()]
    if value and dimension in _DIMENSIONS:
        return _DIMENSIONS[dimension].fill(value=value)
    return _GROUPS.get(code, text(code))


def age_group(age: int, width: int | None) -> str:
    return f"{age}+" if width is None else str(age) if width == 1 else f"{age}–{age + width - 1}"
