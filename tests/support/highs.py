"""The playground's HiGHS, run by Node.js, so that tests can reach it from here."""

import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support.running import program, require

WEB = Path(__file__).resolve().parents[2] / "web"
SERVER = """
import { createInterface } from "node:readline";
import { buildSync } from "esbuild";
const [{ text }] = buildSync({ entryPoints: ["src/highs.ts"], write: false }).outputFiles;
const module = text.replace('"highs"', JSON.stringify(import.meta.resolve("highs")));
const { bridge } = await import(`data:text/javascript,${encodeURIComponent(module)}`);
const answer = await bridge("node_modules/highs/build/highs.wasm", () => false);
for await (const line of createInterface({ input: process.stdin })) console.log(answer(line));
"""


@contextmanager
def highs_bridge():
    require((WEB / "node_modules" / "highs").is_dir(), "what `run.py web` gets from npm")
    command, pipe = [program("node"), "--input-type=module", "-e", SERVER], subprocess.PIPE
    with subprocess.Popen(command, cwd=WEB, stdin=pipe, stdout=pipe, text=True) as node:

        def bridge(request):
            print(request, file=node.stdin, flush=True)
            return node.stdout.readline()

        yield bridge
