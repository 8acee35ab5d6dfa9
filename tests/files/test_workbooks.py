import datetime
import zipfile
from pathlib import Path

import openpyxl
import pytest
from tables import costs_of, notes_of

from teamsim import InputError
from teamsim.files import workbook_scan
from teamsim.loading.instances import read_instance

PLACES = [["Customer", "x", "y", "Value"], ["a", 0, 0, 1], ["b\nc", 3.125, 0, "0,50 €"], ["d", 0, 4, 1.234]]
NAMES = [["Customer"], ["d"], ["a"]]
MATRIX = [["Customer", "a", "b c", "d"], ["a", 0, 1, 2], ["b c", 3, 0, 4], ["d", 5, 6, 0]]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


def ods(*rows):
    spaces = " ".join(f'xmlns:{name}="{name}"' for name in ("office", "table", "text", "calcext"))
    table = f'<table:table table:name="Stops">{"".join(rows)}</table:table>'
    with zipfile.ZipFile("book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content {spaces}>{table}</office:document-content>"
        )
    return "book.ods"


def ods_row(*cells, repeated=1):
    return f'<table:table-row table:number-rows-repeated="{repeated}">{"".join(cells)}</table:table-row>'


def ods_cell(text="", attributes='office:value-type="string"'):
    paragraph = f"<text:p>{text}</text:p>" if text else ""
    return f"<table:table-cell {attributes}>{paragraph}</table:table-cell>"


ODS_HEADER = ods_row(*map(ods_cell, ("x", "y", "service")))
ODS_ONES = ods_cell("1", 'office:value-type="float" office:value="1" table:number-columns-repeated="2"')


def test_the_sheet_of_places_is_found_and_its_numbers_are_exact():
    rows = [["Round of May"], [], *([None, *row] for row in PLACES)]
    instance = read_instance(
        xlsx(About=[["Name", "Value"], ["Rate", 3]], Stops=rows), options={"max_length": 9}
    )
    assert (instance.ids, instance.prizes.tolist()) == (["a", "b c", "d"], [1, 0.5, 1.234])
    assert instance.points[1, 0] == 3.125
    assert instance.columns["Value"] == ["1", "0,50 €", "1.234"]
    assert "sheet 'Stops' is read" in notes_of(instance)


def test_cells_of_time_and_truth():
    times = [datetime.time(0, 35), datetime.timedelta(hours=25, seconds=30)]
    rows = [
        ["x", "y", "penalty", "service", "required"],
        [0, 0, 1, times[0], True],
        [1, 1, 1, times[1], False],
    ]
    instance = read_instance(xlsx(Stops=rows), options={"speed": 1})
    assert (instance.service.tolist(), instance.required_stops.tolist()) == ([35, 1500.5], [True, False])


def test_a_matrix_on_another_sheet_is_found():
    about = [["Name", "Value"], ["Rate", 3]]
    assert costs_of(read_instance(xlsx(About=about, Km=MATRIX, Stops=NAMES))) == [[0, 5], [2, 0]]
    assert read_instance(xlsx(About=about, Km=MATRIX)).ids == ["a", "b c", "d"]
    book = xlsx(Stops=PLACES, Km=MATRIX)
    assert "the costs are taken from sheet 'Km'" in notes_of(read_instance(book))
    assert read_instance(book, options={"matrix": "none"}).matrix is None
    assert read_instance(book, options={"sheet": 2}).points is None


def test_an_option_chooses_between_two_matrices():
    book = xlsx(Stops=NAMES, Km=MATRIX, Time=[["from", "to", "time"], ["a", "d", datetime.time(1, 5)]])
    with pytest.raises(InputError, match="sheet 'Km' or 'Time'; choose"):
        read_instance(book)
    assert costs_of(read_instance(book, options={"matrix": "time"}))[0] == [0, 65]
    Path("stops.csv").write_text("name\na\nd\n")
    for options in ({"matrix": "book.xlsx#Km"}, {"matrix": "book.xlsx", "sheet": "Km"}):
        assert costs_of(read_instance("stops.csv", options=options))[0] == [0, 2]
    with pytest.raises(InputError, match="did you mean 'Stops'"):
        read_instance(book, options={"sheet": "Stop"})


@pytest.mark.parametrize(
    ("cell", "cause"), [("=1+1", "a formula here, but not its value"), ("#DIV/0!", "the error #DIV/0!")]
)
def test_a_cell_without_a_value_is_refused_only_where_it_is_used(cell, cause):
    book = xlsx(Stops=[[], *PLACES, ["e", 1, 1, cell]])
    assert read_instance(book).size == 4
    with pytest.raises(InputError, match=rf"^book\.xlsx, sheet 'Stops', row 6: value: .*{cause}"):
        read_instance(book, options={"max_length": 9})


def test_an_ods_file_may_end_in_a_million_empty_rows():
    time = ods_cell("00:35", 'office:value-type="time" office:time-value="PT00H35M00S"')
    empty = ods_row(ods_cell(attributes='table:number-columns-repeated="1024"'), repeated=1_048_000)
    instance = read_instance(
        ods(ODS_HEADER, ods_row(ODS_ONES, time, repeated=2), empty), options={"speed": 1}
    )
    assert instance.service.tolist() == [35, 35]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (
            ods_cell("#N/A", 'office:value-type="string" office:string-value="" calcext:value-type="error"'),
            "#N/A",
        ),
        (ods_cell(attributes='table:formula="of:=1+1"'), "not its value"),
    ],
)
def test_an_ods_cell_without_a_value_is_refused(cell, cause):
    with pytest.raises(InputError, match=f"row 2: service: .*{cause}"):
        read_instance(ods(ODS_HEADER, ods_row(ODS_ONES, cell)))


def test_what_would_not_fit_in_memory_is_refused(monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save("sparse.xlsx")
    for file in ("sparse.xlsx", ods(ods_row(ODS_ONES, repeated=10**9))):
        with pytest.raises(InputError, match="limit of 20,000,000 cells"):
            read_instance(file)
    with pytest.raises(InputError, match="text is larger than the limit"):
        read_instance(ods(ods_row(ods_cell("a" * 2000), repeated=10**6)))
    monkeypatch.setattr(workbook_scan, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked, the workbook is larger"):
        read_instance(xlsx(Stops=PLACES))


def test_what_is_no_workbook_is_refused():
    Path("cut.xlsx").write_bytes(Path(xlsx(Stops=PLACES)).read_bytes()[:-200])
    with zipfile.ZipFile("other.zip", "w") as archive:
        archive.writestr("places.csv", "x,y\n")
    for file, cause in (("cut.xlsx", "damaged"), ("other.zip", "unpack it"), (xlsx(Stops=[]), "is empty")):
        with pytest.raises(InputError, match=cause):
            read_instance(file)
