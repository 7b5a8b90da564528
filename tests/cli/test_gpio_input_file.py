"""The CSV of `--gpio-input`."""

import pytest

from smartos.host.errors import UserError
from smartos.run import gpio_input

CLEAN = "time_ns,inputs\n0,0x0000\n1500,0x00FF\n2000000,0x8001\n"


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "my inputs.csv"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return gpio_input.load(path)

    return load


SAVED = {
    "clean": CLEAN,
    "bom-crlf": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "utf-16-tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";"),
    "aligned": "time_ns   inputs\n      0   0\n   1500   255\n2000000   32769",
    "capitals": CLEAN.upper(),
    "title": "Button inputs, run 2\n\n" + CLEAN,
    "empty-rows": CLEAN.replace("\n", "\n,\n\n# a note\n"),
    "quoted": '"time_ns","inputs"\n"0","0"\n"1,500","0b11111111"\n"2,000,000","32,769"\n',
    "spreadsheet": "Time (ns);Inputs;\n0,00;0;\n1500,00;255;\n2,00E+06;32769;\n",
    "columns": "note,inputs,time_ns\nstart,0,0\n,0xff,1500\nend,0x8001,2000000\n",
    "unsorted": "time_ns,inputs\n2ms,0x8001\n0,0\n1.5us,255\n0,0\n",
    "joined": CLEAN + CLEAN,
}


@pytest.mark.parametrize("form", SAVED)
def test_the_same_changes_however_they_are_saved(load, form):
    assert load(SAVED[form]) == ((0, 0), (1500, 0xFF), (2_000_000, 0x8001))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("0,1\n5,0\n", "no header"),
        ("time_ms,inputs\n1,1\n", "no header"),
        (CLEAN + "9,0x10000\n", r":5: inputs must be .*0xffff"),
        (CLEAN + "9,-1\n", ":5: inputs must be"),
        (CLEAN + "9\n", ":5: inputs must be"),
        (CLEAN + "9.5,1\n", ":5: time_ns must be"),
        (CLEAN + "#REF!,1\n", ":5: time_ns must be"),
        (CLEAN + "1e99,1\n", ":5: time_ns must be"),
        (CLEAN + "1500,1\n", ":5: an earlier row"),
        (CLEAN + "3,000,1\n", ":5: this row has more cells"),
        (CLEAN + "3.000,1\n", "could be 3 or 3000"),
        (CLEAN + "9,0010\n", "could be binary"),
        (CLEAN + '"9,1\n', ":5: unexpected end"),
    ],
)
def test_a_mistake_is_named_with_its_line(load, text, message):
    with pytest.raises(UserError, match=message):
        load(text)
