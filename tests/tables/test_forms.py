"""Input as people save it gives the clean file's network, or says what is ambiguous."""

import csv
import zipfile
from datetime import date

import pytest
import xlsxwriter

import scnd
from scnd.tables import dataset
from scnd.tables.reading import delimited, sources, workbooks
from tests.tables.saving import assert_same, write_csv, write_workbook

pytestmark = pytest.mark.slow

CITY = "Köln, Süd"
CLEAN = {
    "settings": [["setting", "value"], ["model", "production_distribution"], ["max_warehouses", 1]],
    "sites": [
        ["site", "role", "opening_cost"],
        *(["007", "plant", 1200.5], ["NA", "warehouse", 0.25]),
        *(["1.0", "customer", None], [CITY, "customer", None]),
    ],
    "demand": [
        ["customer", "period", "quantity"],
        *(["1.0", "2027-01-01", 1200], ["1.0", "2027-02-01", 3.5]),
        *([CITY, "2027-01-01", 7], [CITY, "2027-02-01", 8]),
    ],
    "lanes": [
        ["origin", "destination", "unit_cost"],
        *(["007", "NA", 1.125], ["007", CITY, 9], ["NA", "1.0", 0], ["NA", CITY, 2.5]),
    ],
}
ENDINGS = [".xlsx", ".xls", ".ods"]


@pytest.fixture
def clean(tmp_path):
    return scnd.load(write_csv(CLEAN, tmp_path / "clean"))


@pytest.fixture(params=["csv", *ENDINGS])
def save(request, tmp_path):
    if request.param == "csv":
        return lambda tables: write_csv(tables, tmp_path / "own")
    return lambda tables: write_workbook(tables, tmp_path / f"own{request.param}")


def problems(source, settings=None):
    with pytest.raises(scnd.InputError) as caught:
        scnd.load(source, settings)
    return caught.value.problems


def with_demand(tmp_path, *cells, heading="quantity", separator=","):
    rows = [["customer", "period", heading], *(["1.0", period, cell] for period, cell in enumerate(cells, 1))]
    return write_csv(CLEAN | {"demand": rows}, tmp_path / "own", separator)


def quantities(network):
    return network.tables["demand"]["quantity"].to_list()


def test_the_clean_file_has_the_right_values(clean):
    arrays = clean._arrays
    assert (arrays.plants, arrays.warehouses, arrays.customers) == (("007",), ("NA",), ("1.0", CITY))
    assert arrays.demand.ravel().tolist() == [1200, 7, 3.5, 8]
    assert (arrays.opening_cost.tolist(), arrays.transfers.cost.item()) == ([1200.5, 0.25], 1.125)
    assert clean.warnings == ()


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_separators_and_encodings(tmp_path, clean, separator, encoding):
    network = scnd.load(write_csv(CLEAN, tmp_path / "own", separator, encoding, "\r\n"))
    assert_same(network, clean)
    assert any("cp1252, which gives 'Köln'" in str(each) for each in network.warnings) == (
        encoding == "cp1252"
    )


@pytest.mark.parametrize(("newline", "quoting"), [("\r", csv.QUOTE_MINIMAL), ("\n", csv.QUOTE_ALL)])
def test_line_ends_and_quotes(tmp_path, clean, newline, quoting):
    assert_same(scnd.load(write_csv(CLEAN, tmp_path / "own", newline=newline, quoting=quoting)), clean)


@pytest.mark.parametrize(("name", "encoding"), [("Łódź", "cp1250"), ("Москва", "cp1251"), ("Köln", "cp850")])
def test_the_setting_encoding_settles_a_code_page(tmp_path, name, encoding):
    tables = {
        key: [[name if cell == CITY else cell for cell in row] for row in rows] for key, rows in CLEAN.items()
    }
    folder = write_csv(tables, tmp_path / "own", encoding=encoding)
    assert any("setting encoding" in warning.cause for warning in scnd.load(folder).warnings)
    network = scnd.load(folder, {"encoding": encoding})
    assert (network._arrays.customers[1], network.warnings) == (name, ())
    assert "is unknown" in problems(folder, {"encoding": "klingon"})[0].cause


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "2,5", "1.200"], [1234.5, 2.5, 1200]),
        (["1,234.5", "1,200", "1.200"], [1234.5, 1200, 1.2]),
        (["1,200", "0,125"], [1.2, 0.125]),
        (["1,200", "1,234,567", "12,34,567"], [1200, 1234567, 1234567]),
        (["1 234,5", "1\u00a0200", "1\u202f200", "1'200"], [1234.5, 1200, 1200, 1200]),
        (["$1,200.50", "$ 3", "4 USD"], [1200.5, 3, 4]),
        (["1.200,50 €", "€3"], [1200.5, 3]),
        (["97.5%", "7 %", " 12 ", "1.5E+03", "+4", ".5"], [0.975, 0.07, 12, 1500, 4, 0.5]),
    ],
)
@pytest.mark.parametrize("separator", ",;")
def test_numbers(tmp_path, cells, values, separator):
    assert quantities(scnd.load(with_demand(tmp_path, *cells, separator=separator))) == values


@pytest.mark.parametrize(
    "cell", ["1,20,0", "1.2.3", "12 5", "5 kg", "$5%", "--5", "(5", "1e", "-", "1/2", "٣"]
)
def test_what_is_no_number_is_refused(tmp_path, cell):
    [problem] = problems(with_demand(tmp_path, "1", cell))
    assert (problem.row, problem.column, problem.cause) == (3, "quantity", f"'{cell}' is not a number")


@pytest.mark.parametrize(
    ("cell", "separator", "point", "comma"), [("1,200", ",", 1200, 1.2), ("1.200", ";", 1.2, 1200)]
)
def test_an_ambiguous_number_says_how_to_settle_it(tmp_path, cell, separator, point, comma):
    folder = with_demand(tmp_path, "5", cell, separator=separator)
    [problem] = problems(folder)
    assert (problem.table, problem.row) == ("demand.csv", 3)
    assert f"could be {point:g} or {comma:g}; set decimal_mark" in problem.cause
    assert quantities(scnd.load(folder, {"decimal_mark": "point"})) == [5, point]
    assert quantities(scnd.load(folder, {"decimal_mark": "comma"})) == [5, comma]


def test_negative_numbers_and_mixed_currencies_are_mistakes(tmp_path):
    found = problems(with_demand(tmp_path, "$1", "(2.50)", "\u22123", "€4"))
    assert [(each.row, "negative" in each.cause) for each in found] == [(3, True), (4, True), (5, False)]
    assert "use one currency" in found[2].cause


def test_settings_follow_the_decimal_mark_and_are_stored_plainly(tmp_path):
    tables = CLEAN | {
        "settings": [["setting", "value"], ["Model", "location inventory"], ["decimal mark", "comma"]],
        "sites": [["site", "role"], ["W", "warehouse"], ["C", "customer"]],
        "levels": [["site", "level"], ["W", "1"]],
        "demand": [["customer", "quantity"], ["C", 1]],
        "lanes": [["origin", "destination"], ["W", "C"]],
    }
    tables["settings"] += [["Horizon (years)", "1,125"], ["service level", "50%"]]
    scnd.load(write_csv(tables, tmp_path / "own", ";")).write(tmp_path / "stored")
    arrays = scnd.load(tmp_path / "stored")._arrays
    assert (arrays.horizon, arrays.safety_factor) == (1.125, 0)


def test_a_unit_that_changes_the_meaning_is_pointed_out(tmp_path):
    network = scnd.load(with_demand(tmp_path, "40", "5", heading="Quantity (%)"))
    assert (quantities(network), network.warnings[0].cause) == ([0.4, 0.05], "40 was read as 40 %")
    network = scnd.load(with_demand(tmp_path, "40", heading="Quantity [thousands]"))
    assert (quantities(network), "not converted" in network.warnings[0].cause) == ([40], True)


def test_titles_blanks_and_spellings(save, clean):
    headings = {"opening_cost": "Opening Cost (EUR)", "unit_cost": "unitCost", "quantity": " QUANTITY [t] "}

    def dressed(rows):
        top = [headings.get(heading, heading.title()) for heading in rows[0]]
        body = [[None, row[0], " ", *(" " if cell is None else cell for cell in row[1:])] for row in rows[1:]]
        return [["Plan 2027, draft"], [], [None, top[0], None, *top[1:]], body[0], [], [" "], *body[1:]]

    network = scnd.load(save({f"{name.upper()} ": dressed(rows) for name, rows in CLEAN.items()}))
    assert_same(network, clean)
    assert network.warnings == ()


def test_mistakes_are_placed_as_the_user_sees_them(save):
    demand = [
        ["Forecast"],
        [],
        ["Customer", "Quantity (t)"],
        ["1.0", "lots"],
        [],
        ["Koln, Süd", 1],
        ["Total", 1],
    ]
    found = problems(save(CLEAN | {"demand": demand}))
    assert [(each.row, each.column) for each in found] == [
        (4, "Quantity (t)"),
        (6, "Customer"),
        (7, "Customer"),
    ]
    assert found[0].table in ("demand.csv", "sheet demand")
    assert f"did you mean '{CITY}'" in found[1].cause
    assert "row of totals; delete it" in found[2].cause


@pytest.mark.parametrize("ending", ENDINGS)
def test_merged_cells_dates_and_numbers_stored_as_text(tmp_path, clean, ending):
    january, february = date(2027, 1, 1), date(2027, 2, 1)
    demand = [CLEAN["demand"][0], ["1.0", january, "1,200.00"], [None, february, 3.5]]
    demand += [[CITY, january, "7"], [None, february, 8]]
    merged = [("demand", 1, 2, 0), ("demand", 3, 4, 0)]
    assert_same(scnd.load(write_workbook(CLEAN | {"demand": demand}, tmp_path / f"a{ending}", merged)), clean)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_stored_number_ignores_the_decimal_mark(tmp_path, clean, ending):
    assert_same(scnd.load(write_workbook(CLEAN, tmp_path / f"a{ending}"), {"decimal_mark": "comma"}), clean)


@pytest.mark.parametrize(("ending", "cell"), [*((ending, "#N/A") for ending in ENDINGS), (".xlsx", "=1+1")])
def test_a_broken_formula_is_no_blank(tmp_path, ending, cell):
    lanes = [*CLEAN["lanes"][:-1], ["NA", CITY, cell]]
    [problem] = problems(write_workbook(CLEAN | {"lanes": lanes}, tmp_path / f"a{ending}"))
    assert (problem.row, problem.column) == (5, "unit_cost")
    assert ("no saved value" if cell == "=1+1" else "the formula gives #N/A") in problem.cause


def test_a_formula_gives_its_saved_value(tmp_path, clean):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        for name, rows in CLEAN.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        sheet.write_formula(4, 2, "=5/2", None, 2.5)
    assert_same(scnd.load(tmp_path / "a.xlsx"), clean)


def test_a_folder_may_hold_a_workbook_for_a_table(tmp_path, clean):
    folder = write_csv({name: CLEAN[name] for name in ("settings", "sites", "demand")}, tmp_path / "own")
    write_workbook({"Feuil1": CLEAN["lanes"]}, folder / "Lanes.xlsx")
    (folder / "~$Lanes.xlsx").write_bytes(b"lock")
    assert_same(scnd.load(folder), clean)


@pytest.mark.parametrize("corner", [None, "origin", "From \\ To", "Unit cost (€/t)"])
def test_lanes_as_a_matrix_and_demand_by_period(save, clean, corner):
    lanes = [["Freight"], [corner, "NA", "1.0", CITY], ["007", 1.125, None, 9], ["NA", "-", 0, 2.5]]
    demand = [["customer", "2027-01-01", date(2027, 2, 1)], ["1.0", 1200, 3.5], [CITY, 7, 8]]
    network = scnd.load(save(CLEAN | {"lanes": lanes, "demand": demand}))
    assert_same(network, clean)
    assert network.warnings == ()


def test_mistakes_in_wide_tables_name_the_users_column(save):
    lanes = [[None, "NA", "1.O", CITY], ["007", 1, 2, "x"]]
    demand = [["customer", "Jan", "Feb", "Total"], ["1.0", 1, -2, 3]]
    found = problems(save(CLEAN | {"lanes": lanes, "demand": demand}))
    assert [(each.row, each.column) for each in found] == [
        (None, "Total"),
        (2, "Feb"),
        (None, "1.O"),
        (2, CITY),
    ]


def test_the_columns_table_maps_own_headings_and_sheets(save, clean):
    tables = {name: rows for name, rows in CLEAN.items() if name != "demand"}
    tables["Bedarf"] = [["Kunde", "Monat", "Menge (t)", "quantiy"], *CLEAN["demand"][1:]]
    tables["lanes"] = [["origin", "Kunde", "unit_cost"], *CLEAN["lanes"][1:]]
    columns = [["theirs", "ours", "table"], ["Bedarf", "demand"], ["Kunde", "customer"], ["Monat", "period"]]
    columns += [["Menge", "quantity"], ["Kunde", "destination", "lanes"], ["quantiy", "ignore"]]
    network = scnd.load(save(tables | {"columns": columns}))
    assert_same(network, clean)
    assert network.warnings == ()
    found = problems(save(tables | {"columns": [*columns, ["Platz", "capacty"]]}))
    assert [(each.row, "did you mean 'capacity'" in each.cause) for each in found] == [(8, True)]


def with_periods(tmp_path, *periods):
    demand = [["customer", "period", "quantity"], *(["1.0", period, 1] for period in periods)]
    return write_csv(CLEAN | {"demand": demand}, tmp_path / "own")


@pytest.mark.parametrize(
    "periods",
    [
        ("31.12.2026", "01.01.2027"),
        ("12/31/26", "1/1/27"),
        ("01/01/2027", "01/02/2027", "01/03/2027"),
        ("Dec-26", "Jan-27"),
        ("1 Dec 2026", "Jan 1, 2027"),
        ("12.2026", "01.2027"),
        ("April", "May"),
    ],
)
def test_dates_and_months_fall_into_order(tmp_path, periods):
    assert scnd.load(with_periods(tmp_path, *reversed(periods)))._arrays.periods == periods


def test_periods_with_two_orders_must_be_settled(tmp_path):
    folder = with_periods(tmp_path, "01/02/2027", "02/01/2027")
    assert "set date_order to day_first or month_first" in problems(folder)[0].cause
    assert scnd.load(folder, {"date_order": "month first"})._arrays.periods[0] == "01/02/2027"
    scnd.load(folder, {"date_order": "day_first"}).write(tmp_path / "stored")
    assert scnd.load(tmp_path / "stored")._arrays.periods[0] == "02/01/2027"
    assert "periods table" in problems(with_periods(tmp_path, "Nov", "Dec", "Jan"))[0].cause


def test_a_site_may_be_called_total(tmp_path):
    tables = {
        key: [["Total" if cell == CITY else cell for cell in row] for row in rows]
        for key, rows in CLEAN.items()
    }
    assert scnd.load(write_csv(tables, tmp_path / "own"))._arrays.customers == ("1.0", "Total")


@pytest.mark.parametrize(
    ("module", "limit", "value", "ending", "words"),
    [
        (sources, "MOST_BYTES", 100, None, "bytes; the limit is 100"),
        (delimited, "MOST_ROWS", 4, None, "has 5 rows"),
        (workbooks, "MOST_BYTES", 9000, ".xlsx", "once unpacked"),
        (dataset, "MOST_CELLS", 3, None, "expands to 4 cells"),
    ],
)
def test_limits(tmp_path, monkeypatch, module, limit, value, ending, words):
    source = write_workbook(CLEAN, tmp_path / "a.xlsx") if ending else write_csv(CLEAN, tmp_path / "own")
    monkeypatch.setattr(module, limit, value)
    assert any(words in problem.cause for problem in problems(source))


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet("settings")
        sheet.write("A1", "setting")
        sheet.write("XFD1048576", "stray")
    assert "17,179,869,184 cells" in problems(tmp_path / "a.xlsx")[0].cause


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_damaged_workbook_is_a_clear_error(tmp_path, ending):
    path = write_workbook(CLEAN, tmp_path / f"a{ending}")
    path.write_bytes(path.read_bytes()[:900])
    assert "cannot be read as a workbook" in problems(path)[0].cause
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("other.txt", "")
    assert "cannot be read as a workbook" in problems(path)[0].cause


def test_a_missing_table_or_column_points_at_what_was_not_understood(tmp_path):
    tables = {"Bedarf" if name == "demand" else name: rows for name, rows in CLEAN.items()}
    found = problems(write_csv(tables | {"lanes": [["Von", "destination"], ["007", "NA"]]}, tmp_path / "own"))
    assert [("'Bedarf'" in each.cause, "'Von'" in each.cause) for each in found] == [
        (True, False),
        (False, True),
    ]


def test_an_edited_plan_follows_the_inputs_decimal_mark(tmp_path):
    lanes = [CLEAN["lanes"][0], ["007", "1.0", 2]]
    tables = CLEAN | {"lanes": lanes, "demand": [["customer", "quantity"], ["1.0", 1200]]}
    plan = {
        "open_sites": [["site"], ["007"]],
        "setups": [["site"], ["007"]],
        "production": [["site", "quantity"], ["007", "1,200"]],
        "flows": [["origin", "destination", "quantity"], ["007", "1.0", "1,200"]],
        "stock": [["site", "quantity"]],
    }
    network = scnd.load(write_csv(tables, tmp_path / "own"), {"decimal_mark": "point"})
    check = scnd.check(network, write_csv(plan, tmp_path / "plan"))
    assert (check.feasible, check.objective) == (True, 1200.5 + 2400)


def test_a_columns_range_settles_its_decimal_mark(tmp_path):
    sites = [["site", "role", "latitude", "opening_cost"], ["007", "plant", "48,856", "1.200"]]
    sites += [row[:2] for row in CLEAN["sites"][2:]]
    table = scnd.load(write_csv(CLEAN | {"sites": sites}, tmp_path / "own", ";")).tables["sites"]
    assert (table["latitude"][0], table["opening_cost"][0]) == (48.856, 1200)


def test_a_title_may_read_like_the_heading(tmp_path, clean):
    periods = [["Period"], [], ["period"], ["2027-01-01"], ["2027-02-01"]]
    assert_same(scnd.load(write_csv(CLEAN | {"periods": periods}, tmp_path / "own")), clean)
