"""Per cent cells, errors and formulas in workbooks."""

import re
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from cystiagent.census import load_district, load_village
from cystiagent.formats.sheet import UNCALCULATED
from cystiagent.formats.table_file import read_sheets
from tests.census.forms import assert_refused, save_file

KINDS = ["xlsx", "xls", "ods"]
HEADER = ["id", "x", "y", "pigs", "remark"]
CALC = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"


def save(folder, kind, rows):
    """A pair is a number and its format. Text with # is an error, and with = a formula."""
    path = folder / f"book.{kind}"
    {"xlsx": save_xlsx, "xls": save_xls, "ods": save_ods}[kind](path, rows)
    return path


def filled(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell != "":
                yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General"))


def save_xlsx(path, rows):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Año & más")
    for row, column, value, number_format in filled(rows):
        sheet.cell(row + 1, column + 1, value).number_format = number_format
    book.save(path)


def save_xls(path, rows):
    book = xlwt.Workbook()
    book.add_sheet("Sheet")
    sheet = book.add_sheet("Año & más")
    for row, column, value, number_format in filled(rows):
        if str(value).startswith("#"):
            sheet.row(row).set_cell_error(column, value.replace("#N/A", "#N/A!"))
        else:
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=number_format))
    book.save(path)


def save_ods(path, rows):
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(table.Table(name="Sheet"))
    book.spreadsheet.addElement(sheet := table.Table(name="Año & más"))
    for cells in rows:
        sheet.addElement(row := table.TableRow())
        for cell in cells:
            row.addElement(ods_cell(cell))
    book.save(path)
    rewrite(path, "content.xml", "<office:body", f'<office:body xmlns:calcext="{CALC}"')
    error = 'office:string-value="" calcext:value-type="error"'
    rewrite(path, "content.xml", 'office:string-value="#[^"]*"', error)


def ods_cell(value):
    if isinstance(value, tuple):
        return table.TableCell(valuetype="percentage", value=value[0])
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    if value.startswith("="):
        return table.TableCell(formula=f"of:{value}")
    cell = table.TableCell(valuetype="string", stringvalue=value)
    cell.addElement(text.P(text=value))
    return cell


def rewrite(path, part, pattern, replacement):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = re.sub(pattern, replacement, parts[part].decode())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def rewrite_sheet(path, pattern, replacement):
    rewrite(path, "xl/worksheets/sheet2.xml", pattern, replacement)


def rows_of(path):
    return read_sheets(path, 100, is_header=bool)[-1].rows


def census(pigs=(2, 0, 3), remark=""):
    return [HEADER, *([n + 1, 30.0 * n, 5.0, count, remark] for n, count in enumerate(pigs))]


@pytest.mark.parametrize("kind", KINDS)
def test_a_per_cent_cell_is_read_as_shown_with_all_its_digits(tmp_path, kind):
    cells = ["", (0.41, "0%"), (0.07, "0.00%"), (0.123456, "0.0%"), (1, "0%"), (1e-7, "0%"), 0.41]
    rows = rows_of(save(tmp_path, kind, [[""], cells]))
    assert rows == {2: ["", "41%", "7%", "12.3456%", "100%", "0.00001%", 0.41]}


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize(
    ("number_format", "shown"),
    [
        ('0.0"%"', "0.5%"),
        ("0.0\\ \\%", "0.5%"),
        ("0.0\\ %", "50%"),
        ('[Red]0%;-0%;"-"', "50%"),
        ("0.0_%", 0.5),
        ('0.0" (10% sample)"', 0.5),
    ],
)
def test_only_a_true_per_cent_format_multiplies(tmp_path, kind, number_format, shown):
    assert rows_of(save(tmp_path, kind, [[(0.5, number_format)]])) == {1: [shown]}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("second", [30, (0.3, "0%")])
def test_surveys_in_per_cent_cells(tmp_path, kind, second):
    villages = save_file(tmp_path, "village,households\nAlto,60\nBajo,40\n")
    rows = [["Village", "Test", "Prevalence (%)"], ["Alto", "EITB", (0.41, "0%")]]
    district = load_district(villages, save(tmp_path, kind, [*rows, ["Bajo", "EITB", second]]))
    shares = [seen.share for village in district.villages for seen in village.observed.values()]
    assert shares == [0.41, 0.3]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("header", ["prop_latrines", "prop_latrines (%)"])
def test_parameters_of_villages_in_per_cent_cells(tmp_path, kind, header):
    rows = [["village", "households", header], ["A", 60, (0.64, "0%")], ["B", 40, (0.005, "0%")]]
    district = load_district(save(tmp_path, kind, rows))
    assert [village.parameters["prop_latrines"] for village in district.villages] == [0.64, 0.005]


@pytest.mark.parametrize("kind", KINDS)
def test_a_per_cent_format_does_not_spoil_a_census(tmp_path, kind):
    rows = census([2, (0, "0%"), (3, "0%")], remark=(0.5, "0%"))
    assert load_village(save(tmp_path, kind, rows)).census["pigs"].tolist() == [2, 0, 3]


@pytest.mark.parametrize("kind", [*KINDS, "csv"])
@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!"])
def test_an_error_stops_a_workbook_as_it_stops_text(tmp_path, kind, error):
    rows = census([2, error, 3])
    path = save_file(tmp_path, rows) if kind == "csv" else save(tmp_path, kind, rows)
    assert_refused(path, f"row 3: column 'pigs' holds '{error}'")


@pytest.mark.parametrize("kind", KINDS)
def test_not_available_is_unknown(tmp_path, kind):
    village = load_village(save(tmp_path, kind, [*census([2, "#N/A", 3]), ["#N/A"] * 5]))
    assert village.census["pigs"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
@pytest.mark.parametrize("columns", [[1], [3], [0, 1, 2, 3]])
def test_formulas_without_results_stop_where_they_are_needed(tmp_path, kind, columns):
    rows = [row[:4] for row in census()]
    for row in rows[1:]:
        for column in columns:
            row[column] = "=1+1"
    assert_refused(save(tmp_path, kind, rows), "rows 2, 3, 4", "Open the workbook")


def test_ids_without_results_get_a_note(tmp_path):
    rows = [HEADER, *(["=ROW()", *row[1:]] for row in census()[1:])]
    assert "open and save the workbook" in load_village(save(tmp_path, "xlsx", rows)).notes[0]


@pytest.mark.parametrize(
    ("kind", "lost"), [("xlsx", "=1+1"), ("ods", "=1+1"), *((kind, "#DIV/0!") for kind in KINDS)]
)
def test_an_unused_column_may_hold_anything_even_past_the_table(tmp_path, kind, lost):
    rows = [*census(remark=lost), *[["", "", "", "", lost]] * 3, ["Total", "", "", lost, lost]]
    assert load_village(save(tmp_path, kind, rows)).census["pigs"].tolist() == [2, 0, 3]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("><f>1+1</f><v>2</v>", 2.0),
        (' t="str"><f>""</f><v></v>', ""),
        (' t="str"><f>1+1</f>', UNCALCULATED),
        (' t="e"><f>1/0</f><v>#DIV/0!</v>', "#DIV/0!"),
        ("><f>1+1</f><v>0</v>", UNCALCULATED),
    ],
)
def test_the_results_that_programs_store_for_a_formula(tmp_path, written, read):
    path = save(tmp_path, "xlsx", [[1, "=1+1", 3]])
    rewrite_sheet(path, r"><f>1\+1</f><v ?/>", written)
    assert rows_of(path) == {1: [1.0, read, 3.0]}


def test_a_zero_that_excel_calculated_is_a_zero(tmp_path):
    path = save(tmp_path, "xlsx", [[1, "=1-1"]])
    rewrite_sheet(path, "<v ?/>", "<v>0</v>")
    rewrite(path, "xl/workbook.xml", ' fullCalcOnLoad="1"', "")
    assert rows_of(path) == {1: [1.0, 0.0]}


def test_cells_need_no_references_and_may_have_a_prefix(tmp_path):
    path = save(tmp_path, "xlsx", [["a", "b"], [1, (0.41, "0%")], ["#REF!", 2]])
    rewrite_sheet(path, r' r="\w+"', "")
    rewrite_sheet(path, "(</?)", r"\1x:")
    rewrite_sheet(path, "xmlns=", "xmlns:x=")
    assert rows_of(path) == {1: ["a", "b"], 2: [1.0, "41%"], 3: ["#REF!", 2.0]}


def test_repeated_cells_and_rows_of_ods(tmp_path):
    path = save(tmp_path, "ods", [[(0.5, "0%"), 7]])
    rewrite(path, "content.xml", "<table:table-row", r'\g<0> table:number-rows-repeated="2"')
    rewrite(path, "content.xml", '"percentage"', r'\g<0> table:number-columns-repeated="2"')
    assert rows_of(path) == {row: ["50%", "50%", 7.0] for row in (1, 2)}


def test_an_xls_file_whose_formats_cannot_be_read_gets_a_note(tmp_path, monkeypatch):
    monkeypatch.setattr("xlrd.open_workbook", lambda **options: 1 / 0)
    village = load_village(save(tmp_path, "xls", census()))
    assert len(village) == 3
    assert "cell formats" in village.notes[0]
