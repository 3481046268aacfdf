"""No plan from a doubtful reading: each is applied, or stops with the option that settles it."""

import pytest
from pytest import approx

from irp.parts_list import PartsListError
from tests.parts_list.samples import notes, read, stop

SETTINGS = {"engineer_cost": 50_000, "service_rate": 900, "max_wait": "2h", "emergency_time": "2 days"}
HEADER = ["Part", "Demand per year", "Lead time (days)", "Price"]
A, B, C, D, E = PARTS = [
    ["K-1", 10, 15, 320],
    ["K-2", 35, 30, 45],
    ["K-3", 4, 60, 2100],
    ["K-4", 70, 5, 8.5],
    ["K-5", 22, 20, 150],
]


def total(name, *rows):
    return [name, *(sum(row[j] for row in rows) for j in (1, 2, 3))]


def with_column(header, cells, base=HEADER):
    return [[*base, header], *([*row, cell] for row, cell in zip(PARTS, cells, strict=True))]


def assert_are_the_parts(parts):
    assert parts.identifiers["Part"] == ("K-1", "K-2", "K-3", "K-4", "K-5")
    assert parts.values["demand"] == approx([10, 35, 4, 70, 22])
    assert parts.values["lead_time"] * 365 == approx([15, 30, 60, 5, 20])
    assert parts.values["price"] == approx([320, 45, 2100, 8.5, 150])


def test_an_assumed_unit_that_gives_lead_times_of_years_stops_and_a_stated_one_is_believed():
    rows = [["Part", "Annual usage", "Lead time", "Price"], *PARTS]
    error = stop(rows)
    assert error.options == ("units",)
    assert "5 years to 60 years" in str(error)
    assert_are_the_parts(read(rows, units={"lead_time": "days"}))
    assert read(rows, units={"lead_time": "years"}).values["lead_time"][2] == 60
    assert read([["Lead time (years)"], [60]]).values["lead_time"] == [60]
    assert read(rows, time_unit="day").typical("lead_time") == "lead time: typically 20 days"


def test_other_assumed_units_are_checked_too():
    assert "emergency times of 2 years" in str(stop(with_column("Emergency time", [2] * 5)))
    assert "longer than regular" in str(stop(with_column("Emergency time", [48] * 5), time_unit="day"))
    assert "7,300%" in str(stop(with_column("Holding cost", ["20%"] * 5), time_unit="day"))
    with pytest.raises(PartsListError, match="would mean 14 years"):
        read([["Demand"], [1]]).problem(**SETTINGS, lead_time="14", holding_cost=1, emergency_cost=1)


def test_every_doubt_is_named_at_once():
    rows = [["Part", "Demand", "Lead time", "Price"], ["a", "", 14, "$5"], ["b", 2, 21, "€7"]]
    assert set(stop(rows).options) == {"units", "exchange_rates", "blank_demand"}


@pytest.mark.parametrize("header", ["Lead time unit", "LT UoM", "Unit", "Time unit"])
def test_a_column_of_units_is_applied(header):
    rows = [
        ["Part", "Demand per year", "Price", "Lead time", header],
        ["a", 1, 5, 3, "Weeks"],
        ["b", 1, 5, 10, "d"],
    ]
    assert read(rows).values["lead_time"] * 365 == approx([21, 10])
    assert read(rows, units={"lead_time": "days"}).values["lead_time"] * 365 == approx([3, 10])


def test_a_column_may_give_the_time_over_which_each_demand_was_counted():
    assert read([["Usage", "Usage period (months)"], [3, 6], [3, 12]]).values["demand"] == approx([6, 3])
    assert read([["Usage", "Usage basis"], [3, "per month"], [3, "2 years"]]).values["demand"] == approx(
        [36, 1.5]
    )
    assert read([["Usage", "Usage unit"], [3, "pcs"]]).values["demand"] == [3]


def test_a_unit_that_is_not_known_or_has_no_owner_stops():
    rows = [["Lead time", "Lead time unit"], [3, "weeks"], [2, "moons"], [4, ""]]
    assert [cell[:3] for cell in stop(rows).cells] == [
        (3, "Lead time unit", "moons"),
        (4, "Lead time unit", ""),
    ]
    rows = [["Unit", "Demand", "Lead time"], ["week", 7, 0.1]]
    assert stop(rows).options == ("columns",)
    assert read(rows, columns={"demand_unit": "A"}).values["demand"] == approx([365])


@pytest.mark.parametrize("header", ["Price unit", "Per", "Price per", "PEinh"])
def test_a_price_for_many_pieces_is_divided(header):
    rows = [
        ["Demand", "Moving average price", header],
        [1, 320, 1],
        [2, 850, 100],
        [4, 90, "1,000"],
        [9, 7, ""],
    ]
    assert read(rows).values["price"] == approx([320, 8.5, 0.09, 7])


def test_a_price_unit_is_never_the_price():
    assert "price" not in read([["Demand", "Wert", "Price unit"], [1, 320, 1], [2, 850, 100]]).values
    assert read([["Price", "Unit"], [850, "per 100"], [3, "each"]]).values["price"] == approx([8.5, 3])
    assert stop([["Price", "Price unit"], [320, "box"]]).cells[0].column == "Price unit"
    assert read([["Demand", "price_unit"], [1, 320]]).values["price"] == [320]  # as one ERP system calls it


@pytest.mark.parametrize("header", ["Price (per 100)", "Price per 100"])
def test_a_header_for_a_pack_is_settled_by_its_size(header):
    rows = [["Demand", header], [1, 850]]
    assert stop(rows).options == ("units",)
    assert read(rows, units={"price": "100"}).values["price"] == [8.5]


@pytest.mark.parametrize(
    ("rows", "rate"),
    [
        ([["Price", "Currency"], [10, "EUR"], [400, "CZK"]], "25 CZK = 1 EUR"),
        ([["Price", "Währung"], [10, "usd"], [20, "CAD"]], "CAD = 0.8 USD"),
        ([["Price", "Crcy"], [10, "EUR"], [160, "XTS"]], "10 XTS=1 €"),
        ([["Price"], ["€10"], ["£8"]], "1 GBP = 2 EUR"),
    ],
)
def test_currencies_that_differ_stop_until_a_rate_is_given(rows, rate):
    assert stop(rows).options == ("exchange_rates",)
    assert read(rows, exchange_rates=rate).values["price"] == approx([10, 16])


def test_one_currency_is_named_and_a_contradiction_stops():
    assert read(with_column("Currency", ["EUR", "€", "", "EUR", "eur"])).currency == "€"
    rows = with_column("Currency", ["USD"] * 5, [*HEADER[:3], "Price (EUR)"])
    assert stop(rows).options == ("columns",)
    assert read(rows, columns={"currency": ""}).currency == "€"
    unmarked = [["Price"], ["€10"], ["£8"], [5]]
    assert stop(unmarked, exchange_rates="1 GBP = 2 EUR").cells[0].row == 4


def test_a_lone_letter_yields_to_the_file_and_to_the_settings():
    parts = read(with_column("H", [1, 0, 3, 2, 2]))
    assert parts.problem(**SETTINGS, emergency_cost=9, holding_rate=0.1).holding_cost[0] == approx(32)
    assert parts.problem(**SETTINGS, emergency_cost=9).holding_cost[0] == 1
    parts = read(with_column("C", [1, 0, 3, 2, 2]))
    assert parts.problem(**SETTINGS, holding_rate=0.1, emergency_cost=9).emergency_cost[0] == 9
    assert parts.problem(**SETTINGS, holding_rate=0.1).emergency_cost[0] == 1
    assert read([["Demand", "C", "Emergency cost"], [1, 2, 3]]).values["emergency_cost"] == [3]
    assert "emergency_cost" not in read(with_column("C", "xx xx")).values


def test_a_lone_letter_is_a_symbol_among_symbols():
    parts = read([["λ", "ν", "H", "C", "Price"], [4, 2, 30, 70, 999]])
    problem = parts.problem(**SETTINGS, holding_rate=0.1, emergency_cost=9)
    assert (problem.holding_cost[0], problem.emergency_cost[0]) == (30, 70)


@pytest.mark.parametrize("cell", ["C", "H", "Lead", "Cost"])
def test_a_cell_of_a_part_does_not_make_its_row_the_header(cell):
    rows = [["Teil", "Fach", "Menge"], ["a", "B", 1], ["b", cell, 2], ["c", "B", 3]]
    assert '"Teil", "Fach", "Menge"' in str(stop(rows))


WET, DRY = total("Wet", A, B), total("Dry", C, D, E)
ALL = total("Grand Total", *PARTS)
SUMS = {
    "unlabelled": [A, B, ["", *WET[1:]], C, D, E, ["", *DRY[1:]], ["", *ALL[1:]]],
    "stars": [A, ["*", *A[1:]], B, C, D, E, total("*", B, C, D, E), ["**", *ALL[1:]]],
    "demand only": [A, B, ["", 45, "", ""], C, D, E, ["", 96, "", ""]],
    "groups above": [WET, A, B, DRY, C, D, E, ALL],
    "groups below": [A, B, WET, C, D, E, DRY],
    "a group of one": [total("Wet", A), A, total("Dry", B, C, D, E), B, C, D, E],
    "two levels": [total("Plant", *PARTS), WET, A, B, DRY, C, D, E],
    "total on top": [ALL, *PARTS],
    "headings": [["Wet"], A, B, ["Dry"], C, D, E],
    "headings and subtotals": [
        ["Wet"],
        A,
        B,
        total("Wet total", A, B),
        ["Dry"],
        C,
        D,
        E,
        total("Result", C, D, E),
    ],
    "rules": [["-----", "-----"], *PARTS, ["======"]],
}


@pytest.mark.parametrize("layout", SUMS)
def test_rows_that_are_no_parts_are_skipped_with_a_note(layout):
    parts = read([HEADER, *SUMS[layout]])
    assert_are_the_parts(parts)
    assert "Skipped as a" in notes(parts)


@pytest.mark.parametrize(
    ("rows", "doubtful"),
    [
        ([*PARTS, total("Depot", *PARTS)], "7"),
        ([*PARTS, ["Depot", 141, 26, 524.7]], "7"),
        ([A, B, DRY, C, D, E], "4"),
        ([["Wet", 45, 22.5, 182.5], A, B, ["Dry", 96, 28, 750], C, D, E], "2,5"),
        ([total("K-10", A, B), A, B, total("K-20", C, D, E), C, D, E], "2,5"),
        ([A, B, ["*", 44, 1, 1], C, D, E], "4"),
    ],
)
def test_rows_that_may_be_sums_stop_the_run(rows, doubtful):
    error = stop([HEADER, *rows])
    assert error.options == ("skip_rows", "keep_rows")
    assert error.obstacles[0].fixes == (("skip_rows", doubtful),)
    assert_are_the_parts(read([HEADER, *rows], skip_rows=doubtful))
    assert len(read([HEADER, *rows], keep_rows=doubtful)) == len(rows)


def test_a_total_may_sum_copied_columns_too():
    assert len(read([[*HEADER, "On hand"], [*A, 4], ["Total", *A[1:], 4]])) == 1


def test_a_grand_total_gives_away_sums_in_any_order():
    assert "twice the total" in str(stop([HEADER, C, WET, D, A, DRY, B, E, ALL]))


def test_a_part_without_its_numbers_is_no_heading():
    assert {cell.row for cell in stop([HEADER, A, ["K-9"], B]).cells} == {3}


def test_blank_demand_is_zero_or_skipped_only_when_asked():
    rows = [HEADER, A, ["K-8", "", 9, 9], ["K-9", "-", 9, 9]]
    assert stop(rows).options == ("blank_demand",)
    assert read(rows, blank_demand="zero").values["demand"].tolist() == [10, 0, 0]
    assert read(rows, blank_demand="skip").rows == (2,)


def test_options_name_the_header_rows_and_rows_to_skip():
    rows = [
        ["Teil", "Verbrauch", "Zeit", "Preis"],
        ["Nr", "Stück", "Tage", "netto"],
        A,
        ["x", "?", "?", "?"],
        B,
    ]
    columns = {"demand": "B", "price": "D"}
    assert "header_rows" in stop(rows[:3], columns=columns).options
    parts = read(rows, columns=columns, header_rows="1-2", skip_rows=[4])
    assert parts.identifiers["Teil Nr"] == ("K-1", "K-2")
    assert read([A, HEADER, B], header_rows=2).rows == (3,)


@pytest.mark.parametrize(
    "header",
    [
        [["", "Per year", "Days", "EUR"], ["Part", "Demand", "Lead time", "Price"]],
        [["", "Annual", "Lead", "Unit"], ["Part", "usage", "time (days)", "price"]],
        [["Part", "Demand", "Lead time", "Price"], ["", "", "(supplier)", ""], ["", "per year", "days", "€"]],
        [["", "Planning", "", "Purchasing"], HEADER],
        [["Monthly report"], HEADER],
        [["Part", "Total consumption (12 months)", "Planned delivery time (days)", "Moving average price"]],
        [["Part", "Issues per year", "Vendor Lead Time (days)", "Std. cost"]],
        [["Part", "Annual qty", "Pl. Deliv. Time [d]", "Last direct cost"]],
    ],
)
def test_headers_of_several_rows_and_of_erp_systems(header):
    assert_are_the_parts(read([*header, *PARTS]))


def test_a_scale_above_the_header_is_not_lost():
    assert "thousands" in str(stop([["", "", "", "'000"], HEADER, *PARTS]))


def test_a_plain_name_comes_before_a_systems():
    parts = read(with_column("Moving average price", [1] * 5))
    assert_are_the_parts(parts)
    assert '"Moving average price" could also give the price' in notes(parts)


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        ("<html><body><table><tr><td>Demand", "web page"),
        ('\n<?xml version="1.0"?><!DOCTYPE html><html>', "web page"),
        ("<style>td {}</style><table><tr><td>Demand", "web page"),
        ("MIME-Version: 1.0\nContent-Type: multipart/related", "web archive"),
        ('<?xml version="1.0"?><Workbook><Table ss:x="1"><Row>', "XML"),
    ],
)
def test_what_only_passes_for_a_workbook_is_named(start, kind):
    assert kind in str(stop(start.encode()))


@pytest.mark.parametrize(
    "options",
    [
        *(
            {"header_rows": "x"},
            {"header_rows": 9},
            {"header_rows": 0},
            {"skip_rows": "5-2"},
            {"keep_rows": "hidden"},
        ),
        *({"skip_rows": "Part=K-9"}, {"blank_demand": "0"}, {"date_order": "us"}, {"columns": "demand=B:Z"}),
        *({"exchange_rates": "JPY"}, {"exchange_rates": ["1 A = 2 B", "1 C = 2 D"]}, {"units": "price=days"}),
    ],
    ids=str,
)
def test_a_bad_option_is_named(options):
    assert stop([HEADER, *PARTS], **options).options == tuple(options)
