"""Dates and times of day, counted from `order_time`."""

import datetime as dt

import openpyxl
import pytest

import evacplan
from towns import place, write_scenario

HOME, SCHOOL = [place("Home", 0, 0, vehicles=5)], [place("School", 1000, 0)]
ORDER = "2031-07-04 13:30"
CORNERS = [[9.0, 48.0], [9.01, 48.0], [9.01, 48.01]]


def load(folder, origins=HOME, **tables):
    tables = {key: value for key, value in tables.items() if value is not None}
    return evacplan.load_scenario(write_scenario(folder, origins, SCHOOL, **tables))


def closures(folder, order_time, *cells, header="Time", **keys):
    rows = "".join(f"High St;{cell}\n" for cell in cells)
    (folder / "c.csv").write_text(f"Road;{header}\n{rows}", encoding="utf-8")
    return load(folder, order_time=order_time, closures=[{"file": "c.csv", **keys}])


@pytest.mark.parametrize(
    "cell",
    [
        *("14:05", "14:05:00", "2:05 PM", "2:05p.m.", "1405 hrs", "14h05", "14.05 Uhr", "14時05分"),
        *("2031-07-04T14:05:00", "2031/7/4 14:05", "4.7.2031 14:05", "203107041405"),
        *("7/4/2031 2:05 PM", "04/07/31 14:05", "4 July 2031 1405", "Fri, Jul 4, 2031 at 2:05 pm"),
        *("2031-07-04T20:05:00Z", "2031-07-04 22:05+02:00", "13:05 PDT", "2005Z", "35 min"),
        str(round(dt.datetime(2031, 7, 4, 20, 5, tzinfo=dt.UTC).timestamp() * 1000)),
    ],
)
def test_five_past_two_is_35_minutes_after_the_order_however_it_is_written(tmp_path, cell):
    scenario = closures(tmp_path, f"{ORDER} America/Denver", cell)
    assert (scenario.closures[0].from_s, scenario._warnings) == (2100, [])


@pytest.mark.parametrize(
    ("order_time", "cell", "from_s", "said"),
    [
        ("23:30", "0130 hrs", 7200, "day after the order"),
        ("23:30", "12:15 AM", 2700, "day after the order"),
        ("13:30", "13:00", 0, "before the order"),
        ("00:30", "23:50", 0, "before the order"),
        (ORDER, "2031-07-03 18:00", 0, "before the order"),
        ("06:00", "21:00", 15 * 3600, None),
        # The clocks go forward at 2:00 that night.
        ("2031-03-30 01:30 Europe/Berlin", "03:30", 3600, None),
    ],
)
def test_the_day_of_a_time_is_the_nearest_and_is_said(tmp_path, order_time, cell, from_s, said):
    scenario = closures(tmp_path, order_time, cell)
    assert scenario.closures[0].from_s == from_s
    assert [said in warning for warning in scenario._warnings] == [True] * bool(said)


@pytest.mark.parametrize(
    ("order_time", "cells", "remedy"),
    [
        *((None, [x], "order_time = ") for x in ("14:05:00", "14:05", "0130 hrs", "0130", ORDER)),
        (None, ["23:50:00", "00:20:00"], "order_time = "),
        ("13:30", ["2031-07-04 14:05"], "order_time needs one too"),
        (ORDER, ["2031-07-04T20:05Z"], "order_time needs its own"),
        (ORDER, ["14:05 CST"], "no known time zone"),
        (ORDER, ["0:05:00"], 'times = "elapsed"'),
        (ORDER, ["1405"], 'times = "clock"'),
        (ORDER, ["48033.75"], "format it as a date"),
        (ORDER, ["25:61"], "no time of day"),
        (ORDER, ["2031-02-30 14:05"], "no day of the calendar"),
    ],
)
def test_a_time_that_could_be_misread_is_refused(tmp_path, order_time, cells, remedy):
    with pytest.raises(evacplan.InputError, match=f'row 2, column "Time": .*{remedy}'):
        closures(tmp_path, order_time, *cells)


def test_a_file_may_say_how_its_times_count(tmp_path):
    def times_s(*arguments, **keys):
        return [closure.from_s for closure in closures(tmp_path, *arguments, **keys).closures]

    assert times_s(None, "0:30:00", "8:00:00") == [1800, 28_800]
    assert times_s(None, "14:05:00", times="elapsed") == [50_700]
    assert times_s("06:00", "625", "1105", times="clock") == [1500, 18_300]
    assert times_s("01:00", "0130", "215", header="Time (hrs)") == [1800, 4500]
    assert times_s(ORDER, "45", "10", unit="min", zero_s="13:00") == [900, 0]
    assert times_s(ORDER, "5.7.2031;14:05", header="Date;Time") == [86_400 + 2100]


def test_a_closure_ends_after_it_begins_and_one_that_is_over_is_left_out(tmp_path):
    rows = "22:00;06:00", "09:00;11:00", "09:00;14:00", "14:00;9999-12-31"
    scenario = closures(tmp_path, ORDER, *rows, header="From;Until")
    assert [(closure.from_s, closure.until_s) for closure in scenario.closures] == [
        (8.5 * 3600, 16.5 * 3600),
        (0, 1800),
        (1800, None),
    ]
    assert "open again by the time of the order: row 3" in scenario._warnings[-1]


def test_a_spreadsheets_own_times_and_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Road", "Time"])
    for cell in (dt.time(14, 5), dt.datetime(2031, 7, 5, 0, 30), dt.timedelta(minutes=5)):
        book.active.append(["High St", cell])
    book.save(tmp_path / "c.xlsx")
    scenario = load(tmp_path, order_time=ORDER, closures="c.xlsx")
    assert [closure.from_s for closure in scenario.closures] == [2100, 11 * 3600, 300]
    with pytest.raises(evacplan.InputError, match=r"row 2.*order_time"):
        load(tmp_path, closures="c.xlsx")


def test_the_scenarios_own_keys_take_times_of_day(tmp_path):
    tables = {
        "origins": [HOME[0] | {"warning_s": "13:40"}],
        "deadline_s": dt.time(15),
        "hazard": [{"polygon": CORNERS, "from_s": dt.datetime(2031, 7, 4, 14, 5)}],
    }
    scenario = load(tmp_path, order_time=dt.datetime(2031, 7, 4, 13, 30), **tables)
    assert (scenario.origins[0].warning_s, scenario.deadline_s) == (600, 5400)
    assert scenario.hazard[0].from_s == 2100
    later = evacplan.load_scenario(scenario.path, overrides={"order_time": "2031-07-04 13:35"})
    assert later.hazard[0].from_s == 1800
    with pytest.raises(evacplan.InputError, match=r"deadline_s: .* is a time of day.*order_time"):
        load(tmp_path, **tables)
    with pytest.raises(evacplan.InputError, match=r'"Home", warning_s: .* lies before order_time'):
        load(tmp_path, order_time="2031-07-04 13:45", **tables)
    with pytest.raises(evacplan.InputError, match="order_time: give the date"):
        load(tmp_path, order_time=dt.date(2031, 7, 4))


@pytest.mark.parametrize(("from_s", "warnings"), [(3600, 0), (130 * 3600, 1)])
def test_a_hazard_long_after_everyone_has_left_gets_a_warning(tmp_path, from_s, warnings):
    scenario = load(tmp_path, hazard=[{"polygon": CORNERS, "from_s": from_s}])
    assert sum("130 h after the order" in warning for warning in scenario._warnings) == warnings


def test_numbers_that_could_be_times_of_day_are_refused_until_settled(tmp_path):
    def read(*cells, order_time="22:00", **keys):
        named = {"header": "Shut", "columns": {"from_s": "Shut"}}
        return [c.from_s for c in closures(tmp_path, order_time, *cells, **named, **keys).closures]

    for cells, order_time in ((["2205", "2215"], "22:00"), (["0625", "1400"], None)):
        with pytest.raises(evacplan.InputError, match="could be a time of day or a span"):
            read(*cells, order_time=order_time)
    assert read("2205", "2215", times="clock") == [300, 900]
    assert read("2205", "2215", unit="s") == read("2205", "2215", order_time=None) == [2205, 2215]
    assert read("120", unit="min") == [7200]
    assert read("2205", "3600") == [2205, 3600]
