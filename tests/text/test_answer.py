"""A folded answer."""

import workbench as wb


def test_everything_is_inside_one_closed_fold_and_text_stays_text():
    table = wb.Table(["n"], [[7]])
    shown = wb.answer(table, "a <b> costs $1")
    page = shown._repr_html_()
    assert page.startswith("<details><summary>") and page.endswith("</details>")
    assert table.html() in page and "a &lt;b&gt; costs $1" in page
    assert repr(shown) == "n\n7\na <b> costs $1"
