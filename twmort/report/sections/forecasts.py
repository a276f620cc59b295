"""Forecast life expectancy, and how well the same model foretold the past."""

from twmort.questions.release import Release, Row
from twmort.reference.areas import NATION
from twmort.report import absence, charts
from twmort.report.blocks import Block, Figure, Note, Section, View, by_sex, labelled, only
from twmort.report.charts import INK, PALETTE, SEX_COLOURS, TEAL, Series, points
from twmort.report.heat import heat
from twmort.report.sections.common import (
    AGE,
    AGES,
    LIMITS,
    YEAR,
    YEARS,
    YEARS_AT,
    looking_ahead,
    main_sex,
    marked,
)
from twmort.wording.text import SENTENCES, Text, interval, join, number
from twmort.wording.words import MODELS, MOI, SEXES, SHORT_MODELS, word

_TABLE, _PROVISIONAL = "mart.life_expectancy_forecast", "mart.provisional_forecast"
_TITLE = Text("Forecasts", "推估")
_YEARS_BEFORE, _YEARS_BEFORE_A_TRIAL = 30, 10
_UNIT = Text("Years, with 95% prediction intervals", "單位：歲；附 95% 預測區間")
_OBSERVED = Text("Observed", "實際值")


def section(release: Release) -> Section:
    rows = release.latest(_TABLE, "is_default", "base_year", area_code=NATION, age=list(AGES))
    if not rows and release.until and release.has(_TABLE):
        how = Text(
            "None was made from {year} or before; twmort run --year {year} adds one.",
            "沒有以 {year} 年或更早為基期的推估；可執行 twmort run --year {year} 補上。",
        ).fill(year=release.until)
        title = Text("Not available: forecasts", "尚無資料：平均壽命推估")
        return Section("forecasts", _TITLE, [Note(title, how, tone="absent")])
    if not rows:
        what = Text("forecasts, which need about ten years of data", "平均壽命推估（約需十年資料）")
        note = absence.absent(release, what, _TABLE, absence.DEATHS, absence.POPULATION)
        return Section("forecasts", _TITLE, [note])
    base = rows[0]["base_year"]
    later = release.latest(_PROVISIONAL, "true", "base_year", area_code=NATION, age=list(AGES))
    rows = looking_ahead(later if later and later[0]["base_year"] > base else rows)
    past = release.rows(
        "mart.life_expectancy",
        area_code=NATION,
        method="chiang",
        age=list(AGES),
        year=list(range(base - _YEARS_BEFORE, base + 1)),
    )
    blocks = [
        _fans(release, base, rows, past),
        _backtest(release, base, past),
        _study(release),
        *_residuals(release, base),
    ]
    return Section("forecasts", _TITLE, blocks, _lead(rows))


def _lead(rows: list[Row]) -> Text:
    last = main_sex(only(rows, age=0))[-1]
    return Text(
        "If past trends go on, life expectancy at birth will be about {value} years in {year} (95% interval {limits}).",
        "若過去的趨勢延續，{year} 年的平均壽命約為 {value} 歲（95% 區間 {limits}）。",
    ).fill(
        year=last["year"],
        value=marked(last, "life_expectancy", 1),
        limits=interval(last["lower"], last["upper"], 1),
    )


def _fans(release: Release, base: int, rows: list[Row], past: list[Row]) -> Figure:
    """`base` is the last final year. The rows may start from a later, provisional one."""
    between = list(range(base + 1, rows[0]["base_year"] + 1))
    provisional = release.rows("mart.provisional", area_code=NATION, year=between)

    def view(age: int) -> View:
        series = []
        for sex, name in SEXES.items():
            observed = points(only(past, age=age, sex=sex), "year", "life_expectancy")
            ahead = points(only(rows, age=age, sex=sex), "year", "life_expectancy", LIMITS)
            label = Text("{sex}, forecast", "{sex}（推估）").fill(sex=name)
            colour = SEX_COLOURS[sex]
            series += [
                Series(name, observed, colour),
                Series(label, ahead, colour, "dash", not observed),
            ]
            known = points(only(provisional, sex=sex), "year", "life_expectancy") * (age == 0)
            series += [
                Series(
                    Text("{sex}, provisional", "{sex}（暫估）").fill(sex=name),
                    known,
                    colour,
                    "dots",
                    False,
                ),
            ]
        return charts.lines(series, YEAR, YEARS_AT[age], 2)

    first = main_sex(rows)[0]
    key = {name: first[name] for name in ("area_code", "sex", "model")}
    fits = release.rows("mart.forecast_fit", cause="all", base_year=base, **key)
    method = [
        Text("{model}.", "{model}。").fill(model=word(MODELS, first["model"])),
        *(
            Text(
                "Fitted from {first_year}{without}.", "以 {first_year} 年起的資料配適{without}。"
            ).fill(
                first_year=fit["first_year"],
                without=Text(", without {years}", "，不含 {years} 年").fill(
                    years=join(fit["excluded_years"].split(","))
                )
                if fit["excluded_years"]
                else "",
            )
            for fit in fits
        ),
        Text("Some of those years lack Kinmen and Lienchiang.", "其中部分年份未含金門縣與連江縣。")
        if any(fit["coverage"] == "partial" for fit in fits)
        else None,
        Text(
            "Dashed lines are forecasts. The past is from unsmoothed life tables, which they continue.",
            "虛線為推估值；實線為未修勻生命表的實際值，與推估值口徑相同。",
        ),
        Text(
            "It starts from the provisional figures, which stand before the bands.",
            "推估自區間帶之前的暫估值起算。",
        )
        if between
        else None,
        _with_shocks(main_sex(only(rows, age=0))[0]),
    ]
    return Figure(
        Text("Life expectancy forecast from {base}", "平均壽命推估（基期 {base} 年）").fill(
            base=first["base_year"]
        ),
        _UNIT,
        join(method, SENTENCES),
        _PROVISIONAL if between else _TABLE,
        [*rows, *past],
        [labelled(label, view(age)) for age, label in AGES.items() if only(rows, age=age)],
    )


def _with_shocks(first: Row) -> Text | None:
    if first.get("shock_lower") in (None, first["lower"]):
        return None
    return Text(
        "The bands leave out pandemics. If those come as often as they have, the lower limit at "
        "birth in {year} is {shocked}, not {lower}.",
        "區間未考量大流行；若其發生頻率與過去相同，{year} 年平均壽命的下限為 {shocked}，而非 {lower}。",
    ).fill(
        year=first["year"], shocked=number(first["shock_lower"], 1), lower=number(first["lower"], 1)
    )


def _residuals(release: Release, base: int) -> list[Block]:
    rows = release.rows("mart.forecast_residual", base_year=base)
    unit = Text("Scaled deviance residual", "標準化離差殘差")
    method = Text(
        "Red cells had more deaths than the Lee-Carter fit, and blue ones fewer. A good fit has no "
        "patches. The forecast corrects for those of the last years. Excluded years are blank.",
        "紅色表示實際死亡數高於 Lee-Carter 配適值，藍色則較低；配適良好時不應出現成片色塊。"
        "推估已校正最近幾年的偏差；排除的年份留白。",
    )
    views = by_sex(rows, lambda own: heat(own, "residual", YEAR, AGE, unit))
    title = Text("Where the fit misses", "配適殘差")
    return (
        [Figure(title, unit, method, "mart.forecast_residual", rows, views, [MOI])] if rows else []
    )


def _backtest(release: Release, base: int, past: list[Row]) -> Block:
    rows = release.rows("mart.forecast_backtest", "is_default", base_year=base, area_code=NATION)
    if not rows:
        return Note(
            Text("Not available: the backtest", "尚無資料：回溯測試"),
            Text(
                "The series is too short to hold out its last years. "
                "Earlier years' deaths and populations would supply it.",
                "資料期間太短，無法保留最後幾年來驗證；補上更早年份的死亡數與人口數即可。",
            ),
            tone="absent",
            half=True,
        )
    start = rows[0]["trial_base_year"]

    def view(own: list[Row]) -> View:
        before = [
            row
            for row in only(past, age=0, sex=own[0]["sex"])
            if own[0]["trial_base_year"] - _YEARS_BEFORE_A_TRIAL
            < row["year"]
            <= own[0]["trial_base_year"]
        ]
        observed = [*points(before, "year", "life_expectancy"), *points(own, "year", "observed")]
        trial = points(own, "year", "life_expectancy", LIMITS)
        series = [
            Series(Text("Forecast", "推估值"), trial, TEAL, "dash"),
            Series(_OBSERVED, observed, INK, "dots"),
        ]
        return charts.lines(series, YEAR, YEARS, 2)

    scored = main_sex(rows)
    method = Text(
        "The same model, given no data after {start}. For both sexes it missed by {error} years on "
        "average, and {inside} of {count} years fell inside the interval. Years excluded from the "
        "fit are not scored.",
        "同一模型，但不使用 {start} 年之後的資料。全體的平均絕對誤差為 {error} 歲，"
        "{count} 年中有 {inside} 年落在區間內。配適時排除的年份不列入評估。",
    ).fill(
        start=start,
        error=number(
            sum(abs(r["life_expectancy"] - r["observed"]) for r in scored) / len(scored), 2
        ),
        inside=sum(row["lower"] <= row["observed"] <= row["upper"] for row in scored),
        count=len(scored),
    )
    title = Text("Backtest: the forecast from {start}", "回溯測試：自 {start} 年起推估").fill(
        start=start
    )
    return Figure(
        title, _UNIT, method, "mart.forecast_backtest", rows, by_sex(rows, view), [MOI], True
    )


def _study(release: Release) -> Block:
    rows = release.rows("mart.forecast_study")
    if not rows:
        return Note(
            Text("Not available: the comparison of models", "尚無資料：各模型的比較"),
            Text(
                "twmort study tries every model from many base years, one to ten years ahead. It "
                "needs a long national series of deaths and populations.",
                "執行 twmort study 可自多個基期測試各模型未來一至十年的誤差；須有長期的全國死亡數與人口數。",
            ),
            tone="absent",
            half=True,
        )
    models = list(
        dict.fromkeys(r["model"] for r in sorted(rows, key=lambda r: not r["is_default"]))
    )
    unit = Text("Mean absolute error in years", "平均絕對誤差（歲）")

    def view(own: list[Row]) -> View:
        series = [
            Series(
                word(SHORT_MODELS, model),
                points(only(own, model=model), "horizon", "mean_absolute_error"),
                PALETTE[(index - 1) % len(PALETTE)] if index else INK,
                "dash" if index else "line",
            )
            for index, model in enumerate(models)
        ]
        return charts.lines(series, Text("Years ahead", "推估年數"), unit, 2)

    stale = any(p.stale and p.product == "forecast_study" for p in release.manifest.partitions)
    method = [
        Text(
            "Each model's forecasts of life expectancy at birth, from rolling base years in the past.",
            "自過去各基期滾動推估平均壽命，再與實際值比較。",
        ),
        Text(
            "Its inputs have changed since; twmort study renews it.",
            "輸入資料其後已變更；請執行 twmort study 更新。",
        )
        if stale
        else None,
    ]
    title = Text("Each model's past errors", "各模型過去的推估誤差")
    return Figure(
        title,
        unit,
        join(method, SENTENCES),
        "mart.forecast_study",
        rows,
        by_sex(rows, view),
        [MOI],
        True,
    )
