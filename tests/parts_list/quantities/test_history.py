"""Demand from period columns and from dated rows."""

import statistics
from collections import Counter
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

from tests.parts_list.samples import notes, read, stop, styled_ods, styled_xls, styled_xlsx, xlsx

COUNTS = [[3, "", 0, 5], [1, 1, "-", 2]]  # a mean of 2 and of 1 in a period
IN_A_YEAR = {"day": 365, "week": 365 / 7, "month": 12, "quarter": 4, "year": 1}


def wide(labels, counts=COUNTS):
    return [["Part", "Price", *labels], *([f"K-{k}", 40 + k, *row] for k, row in enumerate(counts))]


@pytest.mark.parametrize(
    ("labels", "period"),
    [
        ("NOV98 DEC98 JAN99 FEB99", "month"),
        ("NOV99 DEC99 JAN00 FEB00", "month"),
        ("2023-11 2023-12 2024-01 2024-02", "month"),
        ("202402 202401 202312 202311", "month"),
        ("11/2023 12/2023 1/2024 2/2024", "month"),
        ("2024M01 2024M02 2024M03 2024M04", "month"),
        ("Nov Dec Jan Feb", "month"),
        ("Mär~24 Apr~24 Mai~24 Juni~24", "month"),
        ("Usage_Jan-24 Usage_Feb-24 Usage_Mar-24 Usage_Apr-24", "month"),
        ("Month~1 Month~2 Month~3 Month~4", "month"),
        ("Week~7 Week~8 Week~9 Week~10", "week"),
        ("2020-W52 2020-W53 2021-W01 2021-W02", "week"),
        ("Q3~2023 Q4~2023 Q1~2024 Q2~2024", "quarter"),
        ("2021 2022 2023 2024", "year"),
        ("Demand~FY21 Demand~FY22 Demand~FY23 Demand~FY24", "year"),
        ("FY2021_22 FY2022_23 FY2023_24 FY2024_25", "year"),
        ("FY21/22 FY22/23 FY23/24 FY24/25", "year"),
        ("FY~2009-10 FY~2010-11 FY~2011-12 FY~2012-13", "year"),
        ("Usage_2021_2022 Usage_2022_2023 Usage_2023_2024 Usage_2024_2025", "year"),
        ("Q3~FY23/24 Q4~FY23/24 Q1~FY24/25 Q2~FY24/25", "quarter"),
        ("31/01/2024 29/02/2024 31/03/2024 30/04/2024", "month"),
        ("01.01.2024 01.02.2024 01.03.2024 01.04.2024", "month"),
        ("1/1/2024 1/8/2024 1/15/2024 1/22/2024", "week"),
        ("2023-02-01 2023-03-01 2023-04-03 2023-05-02", "month"),
        ("2024-01-01 2024-04-01 2024-07-01 2024-10-01", "quarter"),
        ("45292 45323 45352 45383", "month"),
        ("2024-03-04 2024-03-05 2024-03-06 2024-03-07", "day"),
    ],
)
def test_period_columns_become_a_rate(labels, period):
    parts = read(wide(label.replace("~", " ") for label in labels.split()))
    assert parts.values["demand"] == approx(np.array([2, 1]) * IN_A_YEAR[period])
    assert parts.history.span.startswith(f"4 {period}s")
    assert list(parts.identifiers) == ["Part"]


def test_real_dates_head_periods():
    parts = read(xlsx(Parts=wide(datetime(2024, month, 1) for month in (1, 2, 3, 4))))
    assert parts.values["demand"] == approx([24, 12])


MONTHS = ["Jan 24", "Feb 24", "Mar 24", "Apr 24"]


@pytest.mark.parametrize(
    "total", ["Total", "Total 2024", "2024", "Q1 2024", "Total consumption", "Usage", "YTD"]
)
def test_a_column_of_totals_is_not_a_period(total):
    parts = read(wide([*MONTHS, total], [[3, "", 0, 5, 8], [1, 1, "", 2, 4]]))
    assert parts.values["demand"] == approx([24, 12])
    assert parts.identifiers[total] == ("8", "4")


def test_a_demand_column_with_a_unit_comes_before_periods():
    parts = read(wide([*MONTHS, "Demand per year"], [[3, 1, 0, 5, 30], [1, 1, 0, 2, 9]]))
    assert parts.values["demand"] == approx([30, 9])
    assert "C:F look like a history" in notes(parts)


def test_a_row_of_totals_under_periods_is_no_part():
    parts = read([*wide(MONTHS), ["", "", 4, 1, 0, 7]])
    assert parts.values["demand"] == approx([24, 12])


def test_a_wholly_blank_period_counts_and_a_missing_one_is_named():
    assert read(wide(MONTHS, [[3, "", "", 5]])).values["demand"] == approx([24])
    assert "no column for 1 month" in notes(read(wide(["Jan 24", "Feb 24", "Apr 24", "May 24"])))


@pytest.mark.parametrize("save", [styled_xlsx, styled_xls, styled_ods])
@pytest.mark.parametrize("second", [None, ["Jan", "Feb", "Mar", "Apr"], [1, 2, 3, 4]])
def test_periods_under_a_merged_header(save, second):
    header, *rows = wide(["Usage per month", None, None, None])
    parts = read(
        save([header, *[[None, None, *(second or [])]] * bool(second), *rows], merged=[(1, 3, 1, 6)])
    )
    assert parts.values["demand"] == approx([24, 12])


def test_a_second_header_row_gives_years_or_says_what_is_counted():
    years = [["", "", "2023", "", "2024", ""], *wide(["Nov", "Dec", "Jan", "Feb"])]
    assert read(years).history.span == "4 months, from 2023 Nov to 2024 Feb"
    groups = [["", "", "Stock", "", "Issues", ""], *wide(["Jan 24", "Feb 24"] * 2)]
    assert read(groups).values["demand"] == approx([30, 12])


@pytest.mark.parametrize(
    ("labels", "remedy"),
    [
        (["P1", "P2", "P3", "P4"], {"units": {"demand": "month"}}),
        (["Jan 01", "Jan 08", "Jan 15", "Jan 22"], {"units": {"demand": "month"}}),
        ([f"Demand per day {month}" for month in MONTHS], {"units": {"demand": "month"}}),
        ([f"Verbrauch {month}" for month in MONTHS], {"columns": {"demand": "C:F"}}),
        (["Demand per month", "", "", ""], {"columns": {"demand": "C:F"}}),
        (["01/01/2024", "01/02/2024", "01/03/2024", "01/04/2024"], {"date_order": "day-first"}),
    ],
)
def test_doubtful_periods_stop_and_name_the_option(labels, remedy):
    assert stop(wide(labels)).options == tuple(remedy)
    assert read(wide(labels), **remedy).values["demand"] == approx([24, 12])


@pytest.mark.parametrize("save", [list, styled_xlsx, styled_xls, styled_ods])
@pytest.mark.parametrize(
    "years", [["Usage history", "", 2024, 2024], ["Usage", 2023, 2024, ""], ["Issues", "", "", 2024]]
)
def test_a_caption_in_the_row_of_years_does_not_split_the_run(save, years):
    header, *rows = wide(["Nov", "Dec", "Jan", "Feb"])
    parts = read(save([["Part", "Price", *years], ["", "", *header[2:]], *rows]))
    assert parts.values["demand"] == approx([24, 12])


@pytest.mark.parametrize("years", [["Usage history", 2024, 2023, 2023], [2024, 2024, 2023, "Usage history"]])
def test_a_caption_may_stand_at_either_end_of_periods_that_run_backwards(years):
    header, *rows = wide(["Feb", "Jan", "Dec", "Nov"])
    parts = read([["Part", "Price", *years], ["", "", *header[2:]], *rows])
    assert parts.values["demand"] == approx([24, 12])


def test_a_forecast_does_not_join_the_history():
    rows = [["", "", 2024, 2024, "Forecast", ""], *wide(["Nov", "Dec", "Jan", "Feb"])]
    assert stop(rows).options == ("columns",)


def test_periods_under_a_caption_stay_apart_if_the_next_do_not_follow_on():
    groups = [["", "", "Stock", "", 2024, 2024], *wide(["Nov", "Dec", "Nov", "Dec"])]
    assert read(groups).values["demand"] == approx([30, 12])


@pytest.mark.parametrize(
    ("labels", "unit", "in_a_year"),
    [
        (["Month 1", "Month 2", "Month 3", "Month 4"], "4 weeks", 365 / 28),
        (["Jan 24", "Mar 24", "May 24", "Jul 24"], "2 months", 6),
        (["Apr FY24", "May FY24", "Jun FY24", "Jul FY24"], "month", 12),
        ([f"Demand per day {month}" for month in MONTHS], "day", 365),
    ],
)
def test_a_unit_that_the_labels_allow_is_believed(labels, unit, in_a_year):
    parts = read(wide(labels), columns={"demand": "C:F"}, units={"demand": unit})
    assert parts.values["demand"] == approx([2 * in_a_year, in_a_year])


@pytest.mark.parametrize("header", ["Current stock", "Last year", "MTD", "Stock"])
def test_other_numbers_beside_the_periods_raise_no_question(header):
    parts = read(wide([header, *MONTHS], [[70, 3, "", 0, 5], [90, 1, 1, "", 2]]))
    assert parts.values["demand"] == approx([24, 12])


@pytest.mark.parametrize("save", [list, styled_xlsx, styled_xls, styled_ods])
def test_the_labels_of_periods_over_each_group_are_no_part(save):
    header, first, second = wide([2021, 2022, 2023, 2024])
    parts = read(save([header, first, ["Valves", "", *header[2:]], second]))
    assert parts.values["demand"] == approx([2, 1])
    assert "repeat of the header: row 3" in notes(parts)


def test_prices_by_year_are_no_history():
    assert "demand" not in read(wide(["Price 2021", "Price 2022", "Price 2023", "Price 2024"])).values


def test_a_row_for_each_part_and_year():
    rows = [["Part", "Year", "Q1", "Q2", "Q3", "Q4"], ["a", 2023, 1, 2, 3, 4], ["a", 2024, 2, 2, 2, 0]]
    assert read([*rows, ["b", 2024, 1, 1, 1, 1]]).values["demand"] == approx([8, 2])


@pytest.mark.parametrize(("batch", "warned"), [(1, False), (4, True)])
def test_lumpiness_is_the_median_variance_over_the_mean(batch, warned):
    counts = (batch * np.random.default_rng(1).poisson(2, (41, 36))).tolist()
    parts = read(wide([f"{2021 + m // 12}-{m % 12 + 1:02}" for m in range(36)], counts))
    expected = statistics.median(statistics.variance(row) / statistics.mean(row) for row in counts)
    assert parts.history.lumpiness == approx(expected) == approx(batch, rel=0.15)
    assert ("too hopeful" in notes(parts)) == warned
    assert "36 months, from 2021-01 to 2023-12" in notes(parts)


LOG = [
    ["Document", "Posting date", "Material", "Description", "Qty", "Price", "Lead time (days)"],
    [901, "2024-03-10", "M-2", "Valve", 2, 55, 10],
    [902, "2024-01-01", "M-1", "Pump", 1, 400, 20],
    [903, "2024-05-25", "M-1", "Pump", 3, 420, ""],
    [904, "2024-02-14", "M-1", "Pump", 4, 410, 20],
]
LOG_RATES = [2 / 146 * 365, 8 / 146 * 365]  # 1 January to 25 May 2024 is 146 days


def with_dates(spell):
    return [LOG[0], *([row[0], spell(date.fromisoformat(row[1])), *row[2:]] for row in LOG[1:])]


def test_dated_rows_are_summed_by_part_over_the_span_of_the_file():
    parts = read([*LOG, ["Total", "", "", "", 10, "", ""]])
    assert parts.identifiers == {"Material": ("M-2", "M-1"), "Description": ("Valve", "Pump")}
    assert parts.rows == (2, 3)
    assert parts.values["demand"] == approx(LOG_RATES)
    assert parts.values["price"].tolist() == [55, 420]
    assert parts.values["lead_time"] * 365 == approx([10, 20])
    assert "price varies for 1 part; that of the latest date" in notes(parts)
    assert "lead time varies" not in notes(parts)
    assert parts.history.span == "146 days, from 2024-01-01 to 2024-05-25"


@pytest.mark.parametrize(
    "form", ["%d.%m.%Y", "%m/%d/%y", "%d/%m/%Y %H:%M", "%d-%b-%y", "%b %d, %Y", "%Y%m%d"]
)
def test_dates_as_people_write_them(form):
    assert read(with_dates(lambda day: day.strftime(form))).values["demand"] == approx(LOG_RATES)


@pytest.mark.parametrize("spell", [lambda day: day, lambda day: (day - date(1899, 12, 30)).days])
def test_dates_in_a_workbook(spell):
    assert read(xlsx(Log=with_dates(spell))).values["demand"] == approx(LOG_RATES)


@pytest.mark.parametrize(
    ("header", "dates"),
    [
        (["Month"], [["2023-11"], ["2023-12"], ["2024-02"]]),
        (["Date"], [["2023-11-30"], ["2023-12-31"], ["2024-02-29"]]),
        (["Year", "Month"], [[2023, 11], [2023, 12], [2024, 2]]),
        (["Year", "Month"], [[2023, "Nov"], [2023, "Dec"], [2024, "Feb"]]),
    ],
)
def test_a_month_without_a_row_has_no_demand(header, dates):
    rows = [["Part", *header, "Usage"], *(["a", *when, 4] for when in dates), ["b", *dates[1], 2]]
    assert read(rows).values["demand"] == approx([36, 6])


@pytest.mark.parametrize("save", [list, lambda rows: xlsx(Log=rows), styled_xls, styled_ods])
def test_each_row_of_a_log_without_quantities_is_one_piece(save):
    rows = [[4_500_000 + i, row[1], *row[2:4], *row[5:]] for i, row in enumerate(LOG[1:])]
    parts = read(save([["Order", "Date", "Material", "Description", "Price", "Lead time (days)"], *rows]))
    assert parts.values["demand"] == approx([1 / 146 * 365, 3 / 146 * 365])
    assert "each dated row counts as one piece" in notes(parts)


def test_a_list_with_dates_and_no_demand_is_no_log():
    assert (
        "demand"
        not in read([["Part", "Date", "Price"], ["a", "2024-01-05", 4], ["b", "2024-03-09", 4]]).values
    )


def test_lumpiness_of_a_log_is_by_whole_calendar_months():
    rng = np.random.default_rng(2)
    days = [date(2023, 1, 17) + timedelta(days=int(day)) for day in (0, 400, *rng.integers(0, 400, 300))]
    by_month = Counter((day.year, day.month) for day in days)
    counts = [3 * by_month[2023 + month // 12, month % 12 + 1] for month in range(1, 13)]
    history = read([["Part", "Date", "Qty"], *(["a", day, 3] for day in days)]).history
    assert history.lumpiness == approx(statistics.variance(counts) / statistics.mean(counts))


def test_negative_quantities_and_kinds_of_movement_stop_the_run():
    rows = [["Part", "Month", "Qty"], ["a", "2024-01", 9], ["a", "2024-02", -2], ["a", "2024-03", -1]]
    assert stop(rows).options == ("negative_demand",)
    assert read(rows, negative_demand="returns").values["demand"] == approx([24])
    assert read(rows, negative_demand="issues").values["demand"] == approx([12])
    rows = [["Part", "Month", "Type", "Qty"], ["a", "2024-01", "Issue", 1], ["a", "2024-02", "Receipt", 50]]
    rows.append(["a", "2024-03", "Issue", 2])
    assert "skip_rows" in stop(rows).options
    assert read(rows, skip_rows="Type=receipt").values["demand"] == approx([12])


def test_a_log_names_its_bad_cells():
    rows = [*LOG, [905, "soon", "M-1", "", 1, 400, 20], [906, "2024-02-01", "M-3", "", 1, "", 20]]
    assert [cell[:2] for cell in stop(rows).cells] == [(6, "Posting date"), (7, "Price")]


def test_a_stray_date_stops_the_run():
    rows = [*LOG, [905, "1924-02-01", "M-1", "Pump", 1, 400, 20]]
    assert stop(rows).options == ("skip_rows", "keep_rows")
    assert read(rows, skip_rows=6).values["demand"] == approx(LOG_RATES)
    assert "1924" in read(rows, keep_rows=6).history.span


def test_one_dated_quantity_for_each_part_may_be_its_stock():
    assert "may be stock" in str(stop(LOG[:3]))
    assert len(read(LOG[:3], columns={"date": "B"})) == 2


def test_the_part_is_the_column_that_tells_most_parts_apart():
    rows = [["Item", *LOG[0]], *([10, *row] for row in LOG[1:])]
    assert read(rows).values["demand"] == approx(LOG_RATES)


def test_a_part_whose_periods_are_all_blank_stays():
    rows = [["Part", *MONTHS], ["Pump"], ["Valve", 1, 1, 1, 1], ["Seal"], ["Hose", 2, 2, 2, 2]]
    assert read(rows).values["demand"] == approx([0, 12, 0, 24])


def test_the_user_may_state_the_span_of_a_log():
    assert read(LOG, units={"demand": "6 months"}).values["demand"] == approx([4, 16])
    assert "146 days" in str(stop(LOG, units={"demand": "month"}))


def test_parts_that_share_a_description_are_not_one_part():
    rows = [["Teil", "Description", "Date", "Usage"], *([n, "Seal", f"2024-01-1{n}", 5] for n in range(4))]
    assert len(read(rows)) == 4


def test_a_log_under_any_names():
    rows = [["Beleg", "Gebucht", "Teil", "Text", "Menge", "Price", "Lead time (days)"], *LOG[1:]]
    parts = read(rows, columns={"demand": "Menge", "part": "Teil", "date": "Gebucht"})
    assert parts.values["demand"] == approx(LOG_RATES)


@pytest.mark.parametrize("dated", ["Last issue date", "Date"])
def test_a_list_with_dates_beside_it_is_no_log_and_its_repeats_get_a_note(dated):
    rows = [["Part", dated, "Annual demand"], *([name, f"2024-01-1{i}", 5] for i, name in enumerate("abcda"))]
    parts = read(rows)
    assert parts.values["demand"].tolist() == [5] * 5
    assert '1 part number repeated without dates, such as "a" in rows 2, 6' in notes(parts)
