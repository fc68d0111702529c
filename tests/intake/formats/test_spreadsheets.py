"""Cells are read as a spreadsheet shows them, in each kind of workbook."""

import io
import tracemalloc

import openpyxl
import pytest
import xlsxwriter
import xlwt

from castplan.errors import InputError
from castplan.intake.formats import Upload, read_tables
from castplan.intake.mapping import Mapping
from castplan.intake.report import Report
from tests.intake.formats.test_tables import zipped
from tests.support.shortcuts import read, statuses, warned

SHOWN = {
    "id": ["a", "b", "c"],
    "status": ["positive", "positive", "#REF!"],
    "share": ["7%", "12.5%", "0.5"],
}


def with_openpyxl():
    book, out = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    for row in (list(SHOWN), ["a", "positive", 0.07], ["b", None, 12.5], ["c", "#REF!", 0.5]):
        sheet.append(row)
    sheet["C2"].number_format, sheet["C3"].number_format = "0%", '0.0"%"'
    sheet.merge_cells("B2:B3")
    sheet.row_dimensions[4].hidden = True
    book.save(out)
    return out.getvalue()


def with_xlsxwriter():
    """Here the cells are formulas, with their saved results."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "[Red]0.0 %"})
        sheet.write_row(0, 0, list(SHOWN))
        sheet.write_column(1, 0, SHOWN["id"])
        sheet.merge_range("B2:B3", "positive")
        sheet.write_formula("B4", "=Z1", None, "#REF!")
        sheet.write_formula("C2", "=7/100", percent, 0.07)
        sheet.write("C3", 0.125, percent)
        sheet.write("C4", 0.5)
        sheet.set_row(3, options={"hidden": True})
    return out.getvalue()


def with_xlwt():
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet, percent = book.add_sheet("S"), xlwt.easyxf(num_format_str="0%")
    for n, (header, person) in enumerate(zip(SHOWN, SHOWN["id"], strict=True)):
        sheet.write(0, n, header)
        sheet.write(n + 1, 0, person)
    sheet.write_merge(1, 2, 1, 1, "positive")
    sheet.row(3).set_cell_error(1, "#REF!")
    sheet.write(1, 2, 0.07, percent)
    sheet.write(2, 2, 0.125, percent)
    sheet.write(3, 2, 0.5)
    sheet.row(3).hidden = True
    book.save(out)
    return out.getvalue()


def ods_of(rows, more=""):
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("o", "t", "x", "s", "calc"))
    hidden = '<s:style s:name="h"><s:table-properties t:display="false"/></s:style>'
    sheets = f'<o:spreadsheet><t:table t:name="S">{rows}</t:table>{more}</o:spreadsheet>'
    return zipped(
        {"content.xml": f"<o:document-content {spaces}>{hidden}{sheets}</o:document-content>"}
    )


def cell(text="", attributes=""):
    return f"<t:table-cell {attributes}>{text and f'<x:p>{text}</x:p>'}</t:table-cell>"


def row(*cells, attributes=""):
    return f"<t:table-row {attributes}>{''.join(cells)}</t:table-row>"


def as_libreoffice_writes():
    """It pads each row and each sheet to the end with repeats."""
    comment = "<t:table-cell><o:annotation><x:p>ask</x:p></o:annotation><x:p>a</x:p></t:table-cell>"
    padding = cell("", 't:number-columns-repeated="16381"')
    error = cell(
        "#REF!",
        't:formula="of:=Z1" o:value-type="string" o:string-value="" calc:value-type="error"',
    )
    return ods_of(
        row(*map(cell, SHOWN), padding)
        + row(
            comment,
            cell("<x:span>posi</x:span>tive", 't:number-rows-spanned="2"'),
            cell("7 %", 'o:value-type="percentage" o:value="0.07"'),
        )
        + row(
            cell("b"),
            "<t:covered-table-cell/>",
            cell("13%", 'o:value-type="percentage" o:value="0.125"'),
        )
        + row(
            cell("c"),
            error,
            cell("0,5", 'o:value-type="float" o:value="0.5"'),
            attributes='t:visibility="filter"',
        )
        + row(padding, attributes='t:number-rows-repeated="1048572"'),
        more=f'<t:table t:name="Old" t:style-name="h">{row(cell("id"))}</t:table>',
    )


WRITERS = [with_openpyxl, with_xlsxwriter, with_xlwt, as_libreoffice_writes]


def cells_in(content):
    report = Report()
    (table,) = read_tables([Upload("book", content)], Mapping(), report)
    return {column.name: column.tolist() for column in table.columns}, report.warnings


@pytest.mark.parametrize("write", WRITERS)
def test_percentages_errors_and_merged_cells_are_read_as_shown(write):
    cells, warnings = cells_in(write())

    assert cells == SHOWN
    assert any("1 hidden or filtered row" in warning for warning in warnings)


def merged(rows, *ranges):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for cells in rows:
        book.active.append(cells)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(out)
    return out.getvalue()


def test_headers_in_two_tiers_are_joined_but_a_title_is_not():
    register = [
        ["District register"],
        [],
        ["Index", None, "Contact", None],
        ["ID", "HIV status", "ID", "HIV status"],
        ["a", "positive", "b", "negative"],
        [None, None, "c", "unknown"],
    ]
    titled = [["District register"], ["id", "status", "site"], ["a", "positive", "N"]]

    network = read({"r": merged(register, "A1:D2", "A3:B3", "C3:D3", "A5:A6", "B5:B6")})

    assert statuses(network) == {"a": "unsuppressed", "b": "negative", "c": "unknown"}
    assert (network.summary.contacts, warned(network, "above the headers")) == (2, True)
    assert list(cells_in(merged(titled, "A1:B1"))[0]) == titled[1]


def far_off_xlsx():
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["ALL90000"] = "id", "x"
    book.save(out)
    return out.getvalue()


def far_off_xls():
    book, out = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("S").write(65_000, 255, "x")
    book.save(out)
    return out.getvalue()


def far_off_ods():
    gap = row(cell(), attributes='t:number-rows-repeated="90000"')
    return ods_of(
        row(cell("id")) + gap + row(cell("", 't:number-columns-repeated="999"'), cell("x"))
    )


def repeated_ods():
    wide = cell("x", 't:number-columns-repeated="1000"')
    return ods_of(row(wide, attributes='t:number-rows-repeated="90000"'))


def ragged_csv():
    return ("id,status" + "," * 1_990 + "\n" + "a\n" * 45_000).encode()


def sparse_json():
    return b"[%b]" % b",".join(b'{"f%d":1}' % (n % 1_990) for n in range(45_000))


@pytest.mark.parametrize(
    "write", [far_off_xlsx, far_off_xls, far_off_ods, repeated_ods, ragged_csv, sparse_json]
)
def test_a_small_file_cannot_ask_for_a_vast_table(write):
    content = write()

    with pytest.raises(InputError, match=r"spreads over .* cells, nearly all empty"):
        cells_in(content)


def test_a_far_off_cell_in_an_ods_is_refused_before_it_is_laid_out():
    content = far_off_ods()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="row 90,002 and column 1,000"):
            cells_in(content)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()
