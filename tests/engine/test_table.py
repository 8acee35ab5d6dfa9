import pytest

from teamsim import InputError
from teamsim.engine.table import read_table
from teamsim.engine.text import Source


def read(text):
    table = read_table(Source("t.csv", text), lambda names: "value" in names, "value")
    return table.texts("file"), table.numbers("value")


@pytest.mark.parametrize(
    "text",
    [
        'file,value\n"a,b",1.5\nc,\n',
        "My results\n\n FILE ; Value ;\na,b;1,5;\n;;\nc\n",
        "value\tfile\n1.5\ta,b\n\tc",
        'file,value\n"a,b","1,5"\nc,\n',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(text):
    assert read(text) == (["a,b", "c"], [1.5, None])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('file,value\na,"1,234"', "line 2: value: '1,234' may be thousands"),
        ("file;value\na;1.234", "may be thousands"),
        ("file;value\na;1.234,5", "both commas and points"),
        ("file,value\na,1,5", "line 2: this row has more cells"),
        ("file,value\na,nan", "'nan' is not a number"),
        ("file,value,Value\na,1,2", "given twice"),
        ("a,1", "no header"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
