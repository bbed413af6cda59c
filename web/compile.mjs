// Compiles the Python in a folder with Pyodide's own Python, and makes the parser's tables with the Lark that is there.

import { loadPyodide } from "pyodide";

const pyodide = await loadPyodide({ env: { PYTHONHASHSEED: "0" } });
pyodide.mountNodeFS("/python", process.argv[2]);
pyodide.runPython(`
import compileall, py_compile, sys

unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
assert compileall.compile_dir("/python", quiet=1, legacy=True, invalidation_mode=unchecked)
sys.path.append("/python/packages")
from tbnlang.resources import bundled
from tbnlang.syntax.tables import save_tables

save_tables(bundled("grammar"))
`);
