"""The example notebook, in a real kernel."""

import sys

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient import NotebookClient

from tbnlang.resources import bundled

EXTRA_CELLS = [
    "%%tbn\nmonomer k = {a} concentration 1 nM\ncount kk = 2",
    "%%tbn\nassert concentration(Dye) > 1 nM",
    "%tbn basis count",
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


def test_the_example_runs_and_shows_pictures_and_tables(outputs):
    loading, (network,), (chart,), (leak,), (blame,), (study,), (least,) = outputs[:7]
    assert loading == [] and all("<svg" in each.data["image/svg+xml"] for each in (network, chart, blame, study))
    assert all(
        "<img" in each.data["text/html"] and "<table>" in each.data["text/html"] for each in (chart, blame, study)
    )
    assert "<td>1</td><td>33.3333</td>" in chart.data["text/html"] and "text/html" not in network.data
    assert leak.data["text/plain"].startswith("0.0042583") and least.data["text/plain"] == "15.0"


def test_errors_have_a_place_and_no_traceback(outputs):
    (error,), (evidence, failure) = outputs[7:9]
    assert error.traceback[0] == "<cell>:3:7: error: there is no monomer `kk`" and len(error.traceback) == 4
    assert "assertion failed" in evidence.text and failure.traceback == ["1 assertion: 0 passed, 1 failed"]


def test_counts_are_text_and_api_answers_are_pictures(outputs):
    (count,), (basis,) = outputs[9:11]
    assert list(count.data) == ["text/plain"] and "<svg" in basis.data["image/svg+xml"]


def test_braces_on_a_magic_line_are_not_python(outputs):
    assert outputs[-1][0].data["text/plain"] == "'a'"
