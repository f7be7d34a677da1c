"""Tables as files."""

import codecs

import pytest

from workbench import Table


@pytest.mark.parametrize(
    ("column", "entry", "marked"), [("θ", 1, True), ("cost", "–", True), ("cost", 1, False)]
)
def test_a_csv_has_a_byte_order_mark_unless_it_is_ascii(tmp_path, column, entry, marked):
    Table([column], [[entry]]).to_csv(path := tmp_path / "table.csv")
    assert path.read_bytes().startswith(codecs.BOM_UTF8) == marked
    assert path.read_text("utf-8-sig").split() == [column, str(entry)]
