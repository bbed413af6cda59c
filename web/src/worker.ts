// Loads Python with tbnlang's wheel, and gives it the page's tasks.

import { loadPyodide } from "pyodide";
import createPyodideModule from "pyodide/pyodide.asm.mjs";
import { info } from "pyodide/pyodide-lock.json";
import { download, provide } from "./download";
import { bridge } from "./highs";
import type { Message, Order } from "./messages";
import { Signals } from "./signals";

const PAGE = 65_536; // bytes of WebAssembly's memory
const LINKED_BYTES = 2 ** 30; // a search stops by itself at half of this, so it holds only what does not look
const SWOLLEN = 2 ** 30 * 0.75; // memory is never given back, so a worker that has this much is replaced

const send = (message: Message): void => postMessage(JSON.stringify(message));
let mostBytes = Infinity;
let largest = 0;

const grow = WebAssembly.Memory.prototype.grow;
WebAssembly.Memory.prototype.grow = function (pages: number): number {
  const bytes = this.buffer.byteLength + pages * PAGE;
  if (bytes > mostBytes) throw new RangeError("past the limit"); // which Python meets as a MemoryError
  largest = Math.max(largest, bytes);
  return grow.call(this, pages);
};

async function start(): Promise<void> {
  const progress = (part: number): void => send({ kind: "loading", part });
  const files = {
    "pyodide.asm.wasm": download("pyodide", progress),
    "python_stdlib.zip": download("library", progress),
    packages: download("packages", progress),
    "highs.wasm": download("highs", progress),
  };
  provide(files);
  const signals = new Signals();
  const lockFileContents = JSON.stringify({ info, packages: {} });
  const [pyodide, highs, packages] = await Promise.all([
    loadPyodide({ indexURL: "./", lockFileContents, packageBaseUrl: "./", createPyodideModule, jsglobals: {} }),
    bridge("highs.wasm", () => signals.stopping()),
    files.packages,
    ...Object.values(files), // Pyodide only logs a download that fails
  ]);
  pyodide.unpackArchive(packages, "zip", { extractDir: pyodide.runPython("import site; site.getsitepackages()[0]") });
  const handle = pyodide.pyimport("tbnlang.playground.requests").start((text: string) => postMessage(text), highs);
  const release = pyodide.pyimport("tbnlang.runtime.memory").release;
  pyodide.setInterruptBuffer(signals as unknown as Int32Array);

  self.onmessage = ({ data: { request, alive } }: MessageEvent<Order>) => {
    mostBytes = request.linked ? LINKED_BYTES : Infinity;
    try {
      release();
      signals.watch(alive);
      handle(JSON.stringify(request));
    } catch (error) {
      if ((error as { type?: string }).type !== "KeyboardInterrupt")
        return send({ kind: "broken", why: reason(error) });
    } finally {
      signals.watch(null);
    }
    send({ kind: "done", swollen: largest > SWOLLEN });
  };
  send({ kind: "ready" });
}

function reason(error: unknown): string {
  return String(error).trim().split("\n").pop() ?? "";
}

start().catch((error) => send({ kind: "broken", why: reason(error) }));
