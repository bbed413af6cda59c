"""Pipes, code pages, file names, small stacks and containers."""

import errno
import io
import os
import subprocess
import sys
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbnlang import Session
from tbnlang.runtime.memory import capacity
from tbnlang.terminal import outlets
from tests.support.running import ENDLESS, FIGURE1, TBN, described, session, tbn

posix = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX system")
LONG = ENDLESS + "stable limit 5000\n"


@pytest.mark.parametrize(
    ("script", "status"), [(LONG + "stable all", 0), (LONG + "assert 1 == 2", 1), ("assert 1 == 2\n" + LONG, 1)]
)
def test_a_reader_that_leaves_changes_no_exit_status(script, status):
    with subprocess.Popen([*TBN, "-e", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        process.stdout.close()
        err = process.stderr.read()
    assert process.returncode == status and (("assertion failed" in err) if status else not err)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
@pytest.mark.parametrize("redirection", ["> /dev/full", ">&-"])
@pytest.mark.parametrize("arguments", [["-e", FIGURE1], ["-e", ENDLESS + "let n = 3", "-D", "n=2..3"], ["--help"]])
def test_output_that_cannot_be_written(redirection, arguments):
    done = subprocess.run(["sh", "-c", f'"$@" {redirection}', "sh", *TBN, *arguments], capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.startswith("tbn: error: cannot write the output")
    assert done.stderr.count("\n") == 1


@posix
def test_a_closed_standard_error_keeps_the_exit_status():
    done = subprocess.run(["sh", "-c", '"$@" 2>&-', "sh", *TBN, "-e", "show 7; show n"], capture_output=True)
    assert (done.returncode, done.stdout) == (2, b"7\n")


@pytest.mark.parametrize(("number", "fault"), [(errno.EINVAL, False), (errno.EPIPE, False), (errno.ENOSPC, True)])
def test_a_closed_pipe_as_windows_reports_it(number, fault, tmp_path, monkeypatch):
    class Refusing(io.FileIO):
        def write(self, _):
            raise OSError(number, "refused")

    with (tmp_path / "out").open("w") as file, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", file)
        patch.setattr(sys, "stderr", file)
        patch.setattr(io, "FileIO", Refusing)
        outlets.install()
        print("lost", flush=True)
        assert outlets.is_lost() and (outlets.complaint() is not None) == fault


@posix
def test_a_pipe_that_does_not_block_loses_nothing():
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with subprocess.Popen([*TBN, "-e", LONG, "--json"], stdout=writing), open(reading, "rb", buffering=0) as pipe:
        os.close(writing)
        received = b"".join(iter(lambda: pipe.read(16), b""))
    assert received.decode() == tbn("-e", LONG, "--json").out


@pytest.mark.parametrize("page", ["cp1252", "ascii"])
def test_what_a_code_page_prints_reads_back(page):
    network = 'monomer α = {β, "µ×2"}; monomer "é ≥" = {β*}; monomer µM2 = {é, "🧬"*}; monomer k = {"🧬"}\n'
    environment = {**os.environ, "PYTHONIOENCODING": page}
    printed = subprocess.run([*TBN, "-"], input=f"{network}show".encode(), capture_output=True, env=environment)
    assert described(session(printed.stdout.decode("ascii")).network) == described(session(network).network)


def test_a_composed_and_a_decomposed_site_stay_two(tmp_path):
    first = session('monomer m = {"\\u{e9}"}; monomer k = {"e\\u{301}"*}')
    first.run(f'export "{(tmp_path / "n.tbn").as_posix()}"')
    assert first.stable().merges == session((tmp_path / "n.tbn").read_text(encoding="utf-8")).stable().merges == 0


@given(
    st.lists(st.text("eé\u0301\u0323Åa\u212bﬁ\u00ad\u1100\u1161∗μµ", min_size=1, max_size=3), unique=True, min_size=1)
)
def test_any_names_read_back_as_they_were(names):
    quoted = ['"' + "".join(f"\\u{{{ord(c):x}}}" for c in name) + '"' for name in names]
    first = session("\n".join(f"monomer {name} = {{{name}}}" for name in quoted))
    assert described(first.network) == {name: ([name], 1) for name in names}
    assert described(session(first.run("show")[0].text).network) == described(first.network)


@pytest.mark.parametrize("on_disk", ["NFC", "NFD"])
@pytest.mark.parametrize("typed", ["NFC", "NFD"])
def test_a_file_is_found_however_its_accents_are_encoded(on_disk, typed, tmp_path):
    path = tmp_path / unicodedata.normalize(on_disk, "été/réseau.tbn")
    path.parent.mkdir()
    path.write_text(FIGURE1)
    (tmp_path / "main.tbn").write_text(unicodedata.normalize(typed, 'import "été/réseau.tbn"'), encoding="utf-8")
    assert tbn(tmp_path / "main.tbn", "--json").objects[0]["merges"] == 1


@posix
@pytest.mark.parametrize("keyword", ["import", "export"])
def test_a_windows_share_elsewhere(keyword, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = tbn("-e", FIGURE1 + keyword + r' "\\server\share\net.tbn"')
    assert ran.status == 2 and r"`\\server\share\net.tbn` is a network path" in ran.err and not os.listdir()


@posix
def test_the_deepest_nesting_on_the_stack_of_windows():
    deep = "(" * 45 + "1" + "+1)" * 45
    script = f"def f(n) if n then {'if 1 then ' * 25} use f(n - 1) {'end ' * 25} else show {deep} end end; use f(99)"
    done = subprocess.run(["sh", "-c", 'ulimit -s 1953; "$@"', "sh", *TBN, "-e", script], capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"46\n")


def test_blocks_and_parts_nested_to_their_limits_run():
    script = (
        "def f(n) if n then " + "if 1 then " * 90 + "use f(n - 1)" + " end" * 90 + " else show 5 end end\nuse f(99)"
    )
    assert Session().run(script)[0].text == "5"


@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/", {"memory.max": "5000\n"}),
        ("0::/job/step", {"job/step/memory.max": "max\n", "job/memory.max": "5000\n", "memory.max": "9000\n"}),
        ("5:cpu:/x\n4:memory:/docker/1", {"memory/memory.limit_in_bytes": "5000\n", "cpu/memory.limit_in_bytes": "1"}),
    ],
)
def test_the_memory_limit_of_a_container(groups, files, tmp_path):
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert capacity(tmp_path) == 5000 < capacity(tmp_path / "elsewhere")
