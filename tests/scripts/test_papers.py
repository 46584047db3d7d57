from string import Formatter

from galbb.result import Result
from scripts.papers import __main__ as script
from scripts.papers import tables
from scripts.papers.picture import draw
from scripts.papers.runs import effort


def test_a_cell_shows_what_stayed_open_and_what_took_far_more_nodes():
    done = Result(status="optimal", outer_iterations=2, nodes=4000)
    assert effort(done, (3, 2000)) == "2 / 4,000 (3 / 2,000)"
    assert effort(done, (3, 1000)) == "**2 / 4,000** (3 / 1,000)"
    assert effort(Result(status="limit", nodes=5), None) == "open at 0 / 5 (-)"


def test_the_packings_are_tabled_and_drawn(tmp_path):
    table, packings = tables.packings(0.001)
    assert table.count("| pack_") == 16
    draw(packings, tmp_path / "packings.png")
    assert (tmp_path / "packings.png").read_bytes().startswith(b"\x89PNG")


def test_the_page_has_the_text_of_its_template():
    page = (script.ROOT / "docs" / "papers.md").read_text(encoding="utf-8")
    pieces = Formatter().parse(script.TEMPLATE.read_text(encoding="utf-8"))
    assert all(text in page for text, *_ in pieces)
