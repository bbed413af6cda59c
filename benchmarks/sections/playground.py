"""The playground's download and its first answer, beside Pyodide and NumPy alone; and how soon Stop works."""

import gzip
import shutil
import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING
from urllib.parse import quote

from benchmarks.bench import Bench
from benchmarks.browser import BROWSERS, chromium, serving
from benchmarks.report import Ratio, Report
from benchmarks.tasks import Result
from tbnlang import resources

if TYPE_CHECKING:
    from playwright.sync_api import Browser

_ALONE = "Pyodide and NumPy alone"
_PAGE = """<!DOCTYPE html><div id="output"></div><script>
new Worker("worker.js", {type: "module"}).onmessage = () => output.innerHTML = "<p class=line>loaded"</script>"""
_WORKER = """import {{ loadPyodide }} from "./pyodide.mjs";
(await loadPyodide({{ packages: [new URL("{wheel}", location).href] }})).runPython("import numpy");
postMessage(0);"""
_EXAMPLES = {"First answer to `stable`": "figure1", "First answer to `equilibrium`, which loads NumPy": "toehold"}
_ENDLESS = {
    "`stable all`": "import grid; use grid_gate(3, 10^11); stable all",
    "`basis`": "import translators; use translator_cycle(40, overlap = 4); basis count",
    "`path`": "import translators; use translator_cycle(40, overlap = 5); path left -> right",
}
_STOPPING = """() => new Promise((done) => {
  const pressed = performance.now();
  new MutationObserver(() => document.body.dataset.state === "running" || done(performance.now() - pressed))
    .observe(document.body, { attributes: true });
  document.getElementById("stop").click();
})"""
_MILLISECONDS = 120_000


def _first_line(browser: "Browser", address: str) -> float:
    """In a new profile, so nothing is cached."""
    with browser.new_context() as context:
        page, began = context.new_page(), time.perf_counter()
        page.goto(address)
        page.wait_for_function("() => document.querySelector('#output .line')", timeout=_MILLISECONDS)
        seconds = time.perf_counter() - began
        if page.locator("#output .error").count():
            raise RuntimeError(page.inner_text("#output"))
        return seconds


def _stop(browser: "Browser", address: str) -> float:
    with browser.new_context() as context:
        (page := context.new_page()).goto(address)
        page.wait_for_selector("body[data-state=running]", timeout=_MILLISECONDS)
        page.wait_for_timeout(5_000)
        if page.get_attribute("body", "data-state") != "running":
            raise RuntimeError(page.inner_text("#output"))
        return float(page.evaluate(_STOPPING)) / 1000


def run(bench: Bench) -> Report:
    report, program = Report(), next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None or shutil.which("npm") is None:
        report.target("the playground", None, "it needs Chromium and Node.js")
        return report
    from web import site
    from web.tools import HERE

    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "site")
        site.publish(files := site.build(Path(scratch)), folder)
        alone = Path(shutil.copytree(HERE / "node_modules" / "pyodide", folder / "alone"))
        wheel = Path(shutil.copy(next(Path(scratch).glob("wheels/numpy-*")), alone))
        (alone / "index.html").write_text(_PAGE, encoding="utf-8")
        (alone / "worker.js").write_text(_WORKER.format(wheel=wheel.name), encoding="utf-8")
        with serving(folder) as home, chromium(program) as browser:
            scripts = {way: resources.scripts("examples")[name].read_text("utf-8") for way, name in _EXAMPLES.items()}
            ways = {_ALONE: f"{home}alone/"} | {way: f"{home}#script={quote(text)}" for way, text in scripts.items()}
            rounds = [[_first_line(browser, at) for at in ways.values()] for _ in range(1 if bench.small else 5)]
            stops = {query: _stop(browser, f"{home}#script={quote(text)}") for query, text in _ENDLESS.items()}
            version = browser.version
    times = dict(zip(ways, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    shares = {way: Ratio(seconds / times[_ALONE]) for way, seconds in times.items()}
    size, packed = (sum(map(len, each)) / 1e6 for each in (files.values(), map(gzip.compress, files.values())))
    report.say(f"All its files are {size:.1f} MB, or {packed:.1f} MB from a host that compresses. Chromium {version}:")
    report.table(["load", "time", "times as long"], [[w, Result("done", times[w]), shares[w]] for w in ways])
    report.table(["Stop, 5 s into", "time"], [[query, Result("done", seconds)] for query, seconds in stops.items()])
    report.target("under 25 MB to download", size < 25, f"{size:.1f} MB")
    for way in _EXAMPLES:
        report.at_most(f"{way}: at most twice as long as {_ALONE}", shares[way], 2)
    report.finishes("Stop ends a query within a second", Result("done", max(stops.values())), 1)
    return report
