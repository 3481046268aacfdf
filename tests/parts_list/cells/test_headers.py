"""Which column is which, and in what unit."""

import pytest
from pytest import approx

from irp.parts_list import PartsListError, Reading, format_duration, parse_duration, read_parts
from irp.parts_list.cells.headers import read_header

RECOGNISED = {
    "demand": {
        "DEMAND": None,
        "λ_k": None,
        "Demand rate (λ)": None,
        "Usage (pcs)": None,
        "Demand per week": 168,
    }
    | {"AnnualUsage": 8760, "demand_per_day": 24, "Demand p.a.": 8760, "Demand/a": 8760, "λ [h⁻¹]": 1}
    | {"Usage (last 24 months)": 17520, "Avg. monthly consumption": 730},
    "lead_time": {"leadtime": None, "Lead Time (months)": 730, "LT [d]": 24, "lead_time_weeks": 168}
    | {"Lead time （week(s)）": 168, "Supplier's lead time": None, "Replenishment time, hrs": 1},
    "replenishment_rate": {"replenishment_rate": None, "ν": None, "Replenishment rate (1/day)": 24},
    "price": {"PRICE (£)": None, "Unit cost": None, "Price per unit, EUR": None, "Price (excl. VAT)": None},
    "holding_cost": {
        "H": None,
        "Holding cost (H)": None,
        "Holding cost (€/h)": 1,
        "Carrying cost $/unit/yr": 8760,
    },
    "emergency_cost": {"Emergency cost": None, "C_k": None, "Cost per emergency": None},
    "emergency_time": {"Emergency lead time (h)": 1, "Emergency delivery time in days": 24},
    "emergency_rate": {"emergency_rate": None, "ν^em": None, "nu_em": None},
}


@pytest.mark.parametrize(
    ("text", "quantity", "hours"), [(t, q, h) for q, names in RECOGNISED.items() for t, h in names.items()]
)
def test_usual_names_are_recognised(text, quantity, hours):
    header = read_header(text)
    assert (header.quantity, header.hours, header.unit_fault, header.scaled) == (quantity, hours, "", False)


@pytest.mark.parametrize(
    "text",
    [
        *("Lead time demand", "Demand std dev", "Total cost", "Annual cost", "Annual usage (£)"),
        *("Holding cost (%)", "Min lead time", "Cost centre", "Demand 2024"),
    ],
)
def test_lookalikes_are_not(text):
    assert read_header(text).quantity is None


@pytest.mark.parametrize(("unit", "per_year"), [("year", 1), ("months", 12), ("d", 365), ("hour", 8760)])
def test_columns_are_converted_to_the_time_unit(unit, per_year):
    parts = read_parts(b"Demand per week,Lead time (months),Holding cost per quarter\n7,3,5", time_unit=unit)
    assert parts.values["demand"] == approx([365 / per_year])
    assert parts.values["lead_time"] == approx([per_year / 4])
    assert parts.values["holding_cost"] == approx([20 / per_year])


def test_cells_may_carry_their_own_units():
    parts = read_parts(b"Demand,Lead time\n2/day,2 weeks\n7 pcs per week,36h", time_unit="day")
    assert parts.values["demand"] == approx([2, 1])
    assert parts.values["lead_time"] == approx([14, 1.5])


def test_a_lone_h_in_a_row_of_units_is_hours():
    assert read_parts(b"Demand,Emergency time\n-,h\n1,12", time_unit="day").values["emergency_time"] == [0.5]


def test_readings_say_how_each_column_was_read():
    assert read_parts(b"Part,Demand,Lead time (weeks),Price\na,1,2,3", time_unit="year").readings == (
        Reading("Part", None, None, "copied to the plan"),
        Reading("Demand", "demand", None, "demand; no unit stated, so taken to be per year"),
        Reading("Lead time (weeks)", "lead_time", "week", "lead time in weeks, converted to years"),
        Reading("Price", "price", None, "price"),
    )


def test_time_unit_is_inferred_only_where_all_columns_agree():
    assert read_parts(b"Demand per week,Lead time (weeks)\n1,2").time_unit == "week"
    assert read_parts(b"Demand,Lead time\n1,2").time_unit is None
    with pytest.raises(PartsListError, match="time_unit"):
        read_parts(b"Demand per week,Lead time\n1,2")


def test_any_other_name_can_be_mapped():
    content = b"Ersatzteile\nTeil;Verbrauch;Lieferzeit (Tage);Wert;Price\nPumpe;4;73;12,5;1"
    columns = {"demand": "verbrauch", "lead_time": "Lieferzeit", "price": "D"}
    parts = read_parts(content, time_unit="year", columns=columns, units=["lead-time=days"])
    assert {q: v.item() for q, v in parts.values.items()} == approx(
        {"demand": 4, "lead_time": 0.2, "price": 12.5}
    )
    assert list(parts.identifiers) == ["Teil", "Price"]


def test_holding_cost_comes_before_price_unless_it_is_set_aside():
    content = b"Demand,Price,Holding cost\n1,100,7"
    assert list(read_parts(content).values) == ["demand", "holding_cost"]
    assert list(read_parts(content, columns=["holding_cost="]).values) == ["demand", "price"]


@pytest.mark.parametrize(
    ("text", "days"),
    [("2h", 1 / 12), ("90 min", 1 / 16), ("1.5 Weeks", 10.5), ("12mo", 365), ("2e-1", 0.2), (3, 3)],
)
def test_durations(text, days):
    assert parse_duration(text, "day") == approx(days)
    assert parse_duration(format_duration(days, "day"), "day") == approx(days, rel=1e-3)


@pytest.mark.parametrize("text", ["2m", "1,500", "-2h", "2/day", "soon", "", "nan", "inf", "1h30", "5%"])
def test_what_is_no_duration_is_refused(text):
    with pytest.raises(PartsListError, match="duration"):
        parse_duration(text, "day")
