"""The command, round a stand-in solver whose models are the Python that it runs."""

import csv
import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from galbb.cli import main
from galbb.cli.batch import command, processes
from galbb.cli.batch.task import Row, Task, solve_to_row
from galbb.options import Options


def stand_in(task):
    with open("solved", "a", errors="replace") as log:
        print(ascii(task.name), file=log)
    answer = {"status": "optimal", "objective": -1.5, "bound": -1.5, "seconds": 0.3, "sense": "min"}
    exec("import os, time\n" + task.path.read_text(), {"answer": answer, "task": task})
    return Row(name=task.name, **answer)


@pytest.fixture
def batch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "solve_to_row", stand_in)
    monkeypatch.setattr(command, "preload", lambda: None)

    def run(*arguments):
        Path("solved").write_text("")
        status = main(["batch", *arguments])
        return status, "".join(capsys.readouterr())

    return run


def write(**files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name if name.endswith(".csv") else name + ".nl").write_text(text)


def records():
    with open("out.csv", newline="", encoding="utf-8") as file:
        return {record["name"]: record for record in csv.DictReader(file)}


def solved():
    return sorted(name.strip("'") for name in Path("solved").read_text().split())


def test_the_summary_counts_proofs_and_charges_the_rest_the_limit(batch):
    write(a="", b="answer.update(status='limit')", c="answer.update(seconds=7.0)")
    status, output = batch(".", "--time-limit", "3.1", "--jobs", "2", "--out", "out.csv")
    assert status == 0 and "\x1b" not in output
    assert "1 of 3 models proven within 3.1 s each" in output
    assert "1.500 s" in output  # (0.4 * 3.2 * 3.2) ** (1 / 3) - 0.1
    assert records()["a"]["objective"] == "-1.5"


def test_a_crash_or_an_overrun_costs_one_row(batch, monkeypatch):
    monkeypatch.setattr(processes, "patience", lambda limit: 2.0)
    write(a="os.kill(os.getpid(), 9)", b="1 / 0", c="time.sleep(600)", d="os._exit(3)", e="")
    status, output = batch(".", "--time-limit", "1", "--jobs", "2", "--out", "out.csv")
    rows = records()
    assert [rows[name]["status"] for name in "abcde"] == "crash crash killed crash optimal".split()
    assert status == 1 and "4 models failed" in output
    assert "signal 9" in rows["a"]["note"] and "ZeroDivisionError" in rows["b"]["note"]


def test_a_batch_makes_do_with_the_processes_it_can_have(batch, monkeypatch):
    forks = [os.fork, None, os.fork, os.fork, None]

    def scarce_fork():
        if fork := forks.pop(0):
            return fork()
        raise BlockingIOError(11, "no more processes")

    monkeypatch.setattr(os, "fork", scarce_fork)
    write(a="", b="", c="")
    assert batch(".", "--jobs", "3")[0] == 0 and solved() == ["a", "b", "c"]
    assert batch(".") == (2, "galbb: cannot start a process: no more processes\n")


def test_peak_memory_is_each_models_own(batch):
    write(a="block = b'x' * 2**26", b="")
    batch(".", "--out", "out.csv")
    assert 55 < float(records()["a"]["peak_mb"]) - float(records()["b"]["peak_mb"]) < 75


def test_a_wrong_claim_is_loud_even_in_a_kept_row(batch):
    write(a="", b="", **{"known.csv": "name;objective\na;-2,5\nb;-1,5\n"})
    assert batch(".", "--out", "out.csv")[0] == 0
    status, output = batch(".", "--out", "out.csv", "--reference", "known.csv")
    assert status == 1 and solved() == []
    assert "1 WRONG CLAIM" in output and "a: the bound -1.5 cuts off the known value -2.5" in output
    assert "1 of 2 models proven" in output
    assert [record["verdict"] for record in records().values()] == ["WRONG", "ok"]


def test_a_run_resumes_with_what_is_missing_torn_or_edited(batch):
    write(a="", b="", c="")
    batch(".", "--out", "out.csv")
    Path("out.csv").write_bytes(Path("out.csv").read_bytes()[:-4])
    write(b="answer.update(objective=2.0)", d="")
    assert "4 of 4 models proven" in batch(".", "--out", "out.csv")[1]
    assert solved() == ["b", "c", "d"]
    assert len(Path("out.csv").read_text().splitlines()) == 5
    batch("a.nl", "--out", "out.csv")
    assert solved() == [] and len(records()) == 4


def test_rows_of_other_options_are_not_mixed_in(batch):
    write(a="")
    batch(".", "--out", "out.csv", "--time-limit", "1")
    status, output = batch(".", "--out", "out.csv", "--time-limit", "2")
    assert status == 2 and "other options (time_limit=1.0)" in output
    assert batch(".", "--out", "out.csv", "--time-limit", "2", "--restart")[0] == 0
    assert solved() == ["a"]


def test_names_stay_text_and_resume(batch):
    names = ["=1+1", "-2", "@a", "007", "1e5", "'q", 'a,"b"', "two\nlines", "[red]\x1b", "3pk"]
    write(**dict.fromkeys(names, ""))
    assert "\x1b" not in batch(".", "--out", "out.csv")[1]
    shown = {name.replace("\x1b", "\\x1b") for name in names[6:]}
    assert set(records()) == {"'" + name for name in names[:6]} | shown
    assert batch(".", "--out", "out.csv")[0] == 0 and solved() == []


def test_a_stem_in_two_folders_gets_two_rows_and_two_reports(batch):
    report = "open(task.options.report, 'w').close()"
    write(**{"one/m": report, "two/m": report, "two/other": report})
    assert batch("one", "two", "one/m.nl", "--out", "out.csv", "--report", "pages")[0] == 0
    assert list(records()) == ["one/m", "two/m", "other"]
    pages = {str(page) for page in Path("pages").rglob("*.html")}
    assert pages == {"pages/one/m.html", "pages/two/m.html", "pages/other.html"}


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("absent.nl", "no such file"),
        ("empty", "holds no .nl file"),
        ("-", "not streams"),
        (". --jobs 0", "--jobs"),
        (". --reference absent.csv", "absent.csv: No such file"),
        (". --reference other.csv", "names none of these models"),
        (". --out absent/out.csv", "its folder does not exist"),
        (". --out other.csv --restart", "does not hold the results of a batch"),
        (". --out a.nl", "does not hold the results of a batch"),
        (". --report a.nl", "cannot make the folder"),
    ],
)
def test_bad_usage_is_refused_before_any_solve(batch, arguments, cause):
    write(a="pass", **{"other.csv": "name,objective\nz,1\n"})
    Path("empty").mkdir()
    status, output = batch(*arguments.split())
    assert (status, solved()) == (2, []) and cause in output
    assert Path("other.csv").read_text() == "name,objective\nz,1\n"


STUCK_BATCH = """
import os, sys, time
from galbb.cli import main
from galbb.cli.batch import command
from galbb.cli.batch.task import Row

def solve(task):
    if task.name != "a":
        if os.fork():  # a worker of the model's own
            print("stuck", flush=True)
        time.sleep(600)
    return Row(name=task.name, status="optimal")

command.solve_to_row, command.preload = solve, lambda: None
sys.exit(main(["batch", ".", "--out", "out.csv"]))
"""


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_keeps_its_rows_and_leaves_no_process(batch, stop):
    write(a="", b="", c="")
    environment = os.environ | {"PYTHONPATH": str(Path(command.__file__).parents[3])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", STUCK_BATCH], env=environment, **pipes)
    assert process.stdout.readline() == "stuck\n"
    process.send_signal(stop)
    _, errors = process.communicate(timeout=60)  # returns once no process holds the pipes
    assert "Traceback" not in errors
    if stop != signal.SIGKILL:
        assert process.returncode == 130 and "stopped after 1 of 3 models" in errors
    assert batch(".", "--out", "out.csv")[0] == 0 and solved() == ["b", "c"]


def test_one_models_work_can_be_sent_to_another_machine():
    work = (
        solve_to_row,
        Task("m", Path("m.nl"), Options(time_limit=1)),
        Row(name="m", status="limit"),
    )
    assert pickle.loads(pickle.dumps(work)) == work
