"""Making, editing and checking certificates in tests."""

import gzip
import io
import json
from types import SimpleNamespace

from galbb.ampl.reader import NlFile, read_nl
from galbb.certificate.checker.claim import check
from galbb.limits import Limits
from galbb.methods.run import run
from galbb.options import Options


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
    return [json.loads(line) for line in gzip.decompress(data).splitlines()]


def text(lines):
    return "".join(json.dumps(line) + "\n" for line in lines).encode()


def checked(model, certificate):
    """Checks lines or bytes against a file or an NlFile."""
    data = certificate if isinstance(certificate, bytes) else text(certificate)
    nl = model if isinstance(model, NlFile) else read_nl(model)
    return check(nl, io.BufferedReader(io.BytesIO(data)))


def steps(lines, rule=None):
    """All steps of a certificate, those within cases too."""
    stack = [step for record in lines[2:-1] for step in record[1]][::-1]
    while stack:
        step = stack.pop()
        if step[0] == "cases":
            stack += (step[3] + step[4])[::-1]
        if rule in (None, step[0]):
            yield step
