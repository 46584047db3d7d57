"""Making, editing and checking certificates in tests."""

import gzip
import io
import json
from pathlib import Path
from types import SimpleNamespace

from galbb.ampl.reader import NlFile, read_nl
from galbb.checker.claim import check
from galbb.checker.format import FORMAT
from galbb.model.dag import Op
from galbb.options import Options
from galbb.run import run
from galbb.runtime.limits import Limits

VERSION_1 = Path(__file__).parent / "checker" / "v1"


def as_file(problem):
    """A problem that was built in memory, as if it had been read."""
    return NlFile(problem, SimpleNamespace(objectives=1), None, [], b"")


def certify(model, folder, **options):
    """Solves a file or an NlFile. Returns the result and the certificate's lines."""
    settings = Options(certificate=str(folder / "proof"), **options)
    nl = model if isinstance(model, NlFile) else read_nl(model, settings.objno)
    result = run(nl.problem, settings, Limits(settings), digest=nl.digest)
    return result, parse((folder / "proof").read_bytes())


def parse(data):
    plain = data if data.startswith(b"{") else gzip.decompress(data)
    return [json.loads(line) for line in plain.splitlines()]


def text(lines):
    return "".join(json.dumps(line) + "\n" for line in lines).encode()


def checked(model, certificate):
    """Checks lines or bytes against a file or an NlFile."""
    data = certificate if isinstance(certificate, bytes) else text(certificate)
    nl = model if isinstance(model, NlFile) else read_nl(model)
    return check(nl, io.BufferedReader(io.BytesIO(data)))


def steps(lines, rule=None):
    """All steps of a certificate, those within cases too."""
    stack = [step for record in lines[2:-1] if type(record) is list for step in record[1]][::-1]
    while stack:
        step = stack.pop()
        if step[0] == "cases":
            stack += (step[3] + step[4])[::-1]
        if rule in (None, step[0]):
            yield step


def opening(problem, bound):
    """The first two lines of a proof of a bound, which works on the model's own DAG."""
    dag = problem.dag
    claim = {"format": FORMAT, "version": 1, "model": as_file(problem).digest, "objno": 1}
    claim |= {"status": "limit", "bound": bound, "x": None, "box": None}
    claim |= {"abs_gap": 0, "rel_gap": 0, "feas_tol": 0}
    nodes = [
        [op.name.lower(), args, *(data if op is Op.SUM else [] if data is None else [data])]
        for op, args, data in list(zip(dag.op, dag.args, dag.data, strict=True))[dag.n :]
    ]
    working = {"variables": list(range(dag.n)), "solved": [], "nodes": nodes}
    return [claim, working | {"objective": problem.objective, "rows": problem.rows}]


def frozen(name):
    """A model in the folder of version 1, and the lines of its certificate."""
    return VERSION_1 / f"{name}.nl", parse((VERSION_1 / f"{name}.certificate").read_bytes())


def places(value):
    for key in range(len(value)) if type(value) is list else value if type(value) is dict else ():
        yield value, key
        yield from places(value[key])


JUNK = [None, True, -1, 0, 1, 2, 3, 7, 10**400, 0.0, -0.0, 1e308, -1e308, 5e-324, "", "1/0", "é\0"]
JUNK += ["sum", "power", "if", "none", ">=", "tangent", "line", "cases", [], [[]], [0, 0], {}]
