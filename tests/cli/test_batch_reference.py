import pytest

from galbb.cli.batch.reference import Reference, judged, match, read_references
from galbb.cli.batch.sheet import SheetError
from galbb.cli.batch.task import Row, Task
from galbb.options import Options

PLAIN = (
    "name,status,objective,tolerance\nsé,optimal,-1772.5,2e-05\nb,open,1.234,0.5\nc,infeasible,,\n"
)
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


def read(folder, content, name="reference.csv"):
    folder.mkdir(exist_ok=True)
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_references(folder / name)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        GERMAN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace("\n", "\r"),
        "sep=;\nKnown optima;;;\n\n" + GERMAN + ";;;\n",
        GERMAN.replace("-1772,5", "\u22121.772,5").replace("2e-05", "2,00E-05"),
        PLAIN.replace("-1772.5", '"-1,772.50"').replace("name,status", " Name , STATUS"),
        PLAIN.replace("-1772.5", '"-1772,5"').replace("1.234", '"1,234"').replace("0.5", '"0,5"'),
    ],
)
def test_a_reference_reads_the_same_however_it_was_saved(tmp_path, content):
    assert [(r.name, r.status, r.objective, r.tolerance) for r in read(tmp_path, content)] == [
        (("sé",), "optimal", -1772.5, 2e-5),
        (("b",), "open", 1.234, 0.5),
        (("c",), "infeasible", None, 2e-5),
    ]


def test_the_other_cells_tell_a_thousands_mark(tmp_path):
    assert read(tmp_path, "name;objective;tolerance\na;1.234;0,5\n")[0].objective == 1234


@pytest.mark.parametrize(
    "content, cause",
    [
        ("", "no header line"),
        ("name,size\na,1\n", "needs a column 'status' or 'objective'"),
        ("name,objective\na,abc\n", "line 2: the objective 'abc' is not a number"),
        ("name,objective\na,1.2.3\n", "not a number"),
        ("name,objective\na,1,5\n", "line 2: more cells"),
        ('name,objective\na,"1,234"\n', "a decimal mark?"),
        ("name,status\na,solved\n", "the status 'solved'"),
        ("name,objective,tolerance\na,1,-1\n", "negative"),
        ("name,objective,objective\na,1,2\n", "two columns"),
        (b"name,objective\ns\x81,1\n", "not UTF-8"),
        (b"PK\3\4", "workbook"),
    ],
)
def test_a_bad_reference_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(SheetError, match=cause):
        read(tmp_path, content)


def matched(tmp_path, references):
    tasks = [Task("", tmp_path.resolve() / folder / "m.nl", Options()) for folder in "ab"]
    return {path.parent.name: r.objective for path, r in match(tasks, references).items()}


def test_a_shared_stem_goes_by_the_nearest_reference_or_by_its_folder(tmp_path):
    a, b = (
        read(tmp_path / "a", "name,objective\nm,1\n"),
        read(tmp_path / "b", "name,objective\nm,2"),
    )
    assert matched(tmp_path, a + b) == {"a": 1, "b": 2}
    assert matched(tmp_path, b) == {"b": 2}
    assert matched(tmp_path, read(tmp_path, "name,objective\nb\\m.nl,4\na/m,3")) == {"a": 3, "b": 4}


@pytest.mark.parametrize(
    "records, cause", [("m,1", "fits both"), ("a/m,1\na/m,2", "has other values")]
)
def test_an_ambiguous_name_is_never_guessed(tmp_path, records, cause):
    with pytest.raises(SheetError, match=cause):
        matched(tmp_path, read(tmp_path, "name,objective\n" + records))


@pytest.mark.parametrize("sense, sign", [("min", 1), ("max", -1)])
@pytest.mark.parametrize(
    "status, objective, bound, known_status, known, verdict",
    [
        ("optimal", 10.05, 10.05, "optimal", 10, "ok"),
        ("optimal", 10.2, 10.2, "optimal", 10, "WRONG"),
        ("optimal", 10.2, 10.0, "open", 10, "WRONG"),
        ("optimal", 9.0, 9.0, "optimal", 10, "better"),
        ("optimal", 9.0, 9.0, "open", 10, "ok"),
        ("optimal", 9.0, 9.0, "infeasible", None, "WRONG"),
        ("limit", 50.0, 3.0, "optimal", 10, "ok"),
        ("limit", None, 10.2, "open", 10, "WRONG"),
        ("limit", None, 10.2, "infeasible", None, "ok"),
        ("limit", 3.0, None, "infeasible", None, "WRONG"),
        ("limit", 3.0, 1.0, "unbounded", None, "WRONG"),
        ("infeasible", None, None, "open", 10, "WRONG"),
        ("infeasible", None, None, "open", None, "ok"),
        ("infeasible", None, None, "unbounded", None, "WRONG"),
        ("infeasible", None, None, "infeasible", None, "ok"),
        ("unbounded", -1e21, None, "optimal", 10, "WRONG"),
        ("unbounded", None, None, "infeasible", None, "WRONG"),
        ("unbounded", -1e21, None, "open", 10, "ok"),
        ("crash", None, None, "optimal", 10, None),
    ],
)
def test_verdicts(sense, sign, status, objective, bound, known_status, known, verdict):
    objective, bound, known = (v and sign * v for v in (objective, bound, known))
    row = Row(name="m", status=status, objective=objective, bound=bound, sense=sense)
    assert judged(row, Reference(known_status, known, 0.1), Options()).verdict == verdict


def test_a_wide_gap_or_an_assumed_box_is_no_wrong_claim():
    reference = Reference("optimal", 10, 0.1)
    loose = Row(name="m", status="optimal", objective=11, bound=10)
    assert judged(loose, reference, Options(rel_gap=0.1)).verdict == "ok"
    boxed = Row(name="m", status="optimal", objective=11, bound=11, assumed_box=1)
    assert judged(boxed, reference, Options(box=1)).verdict == "ok"
