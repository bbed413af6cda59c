"""The example notebook, in a real kernel."""

import sys

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient import NotebookClient

from tbnlang.resources import bundled

EXTRA_CELLS = [
    "%%tbn\nmonomer k = {a}\ncount kk = 2",
    "%%tbn\nassert possibly(free(m2))",
    "%tbn stable count",
    "import tbnlang\ntbnlang.Session(tbn.network).basis()",
    "a = 5",
    "%tbn monomer braces = {a}",
    "str(tbn.network.monomer('braces').sites[0][0])",
]


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    notebook = nbformat.read(bundled("examples") / "notebook.ipynb", as_version=4)
    notebook.cells += [nbformat.v4.new_code_cell(source) for source in EXTRA_CELLS]
    manager = AsyncKernelManager()
    manager._kernel_spec = KernelSpec(argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(tmp_path_factory.mktemp("ipython")))
        NotebookClient(notebook, km=manager, allow_errors=True, timeout=300).execute(cleanup_kc=True)
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


def test_the_example_runs_and_shows_pictures(outputs):
    loading, network, (stable, assertion), (path,), (chart,), (values,) = outputs[:6]
    assert loading == [] and assertion.text == "ok  always(free(m3))\n"
    assert all("<svg" in output.data["image/svg+xml"] for output in (*network, stable, path, chart))
    assert stable.data["text/plain"].startswith("1 merge, 1 stable configuration")
    assert "(3, 0.004)" in values.data["text/plain"]


def test_errors_have_a_place_and_no_traceback(outputs):
    (error,), (evidence, failure) = outputs[6:8]
    assert error.traceback[0] == "<cell>:3:7: error: there is no monomer `kk`" and len(error.traceback) == 4
    assert "assertion failed" in evidence.text and failure.traceback == ["1 assertion: 0 passed, 1 failed"]


def test_counts_are_text_and_api_answers_are_pictures(outputs):
    (count,), (basis,) = outputs[8:10]
    assert list(count.data) == ["text/plain"] and "<svg" in basis.data["image/svg+xml"]


def test_braces_on_a_magic_line_are_not_python(outputs):
    assert outputs[-1][0].data["text/plain"] == "'a'"
