// HiGHS, as `tbnlang/solve/backends/highs.py` asks for it: a request in JSON, and its outcome in JSON.

import load, { type Model } from "highs";

interface Request {
  model: number;
  options: Record<string, string | number> | null; // with these, the solve starts afresh
  rows: [low: number, high: number][];
  columns: [cost: number, most: number, rows: number[], factors: number[]][];
  costs: [column: number, cost: number][];
  bounds: [least: number[], most: number[]] | null;
  dropped: number[];
  seconds: number;
}

// A smaller program is solved before anyone could want to stop it, and listening for that slows every step.
const SMALL = 300;
// Presolve would lose the last basis and the ray, and would move a centre to an edge.
const ALWAYS = { output_flag: false, presolve: "off", large_matrix_value: 1e19, small_matrix_value: 1e-12 };

/** `wasm` is where the compiled solver is. */
export async function bridge(wasm: string, stopping: () => boolean): Promise<(request: string) => string> {
  const highs = await load({ locateFile: () => wasm });
  const { modelStatus, callbackType } = highs.constants;
  const models = new Map<number, Model>();

  function changed({ model: number, options, rows, columns, costs, bounds }: Request): Model {
    const model = models.get(number) ?? highs.createModel();
    models.set(number, model);
    if (options) {
      model.options.set({ ...ALWAYS, ...options });
      model.clearSolver();
    }
    for (const [low, high] of rows) model.addRow(low, high, { indices: [], values: [] });
    for (const [cost, most, indices, values] of columns) model.addCol(cost, 0, most, { indices, values });
    for (const [column, cost] of costs) model.changeColCost(column, cost);
    if (bounds) model.changeColsBounds({ kind: "range", from: 0, to: bounds[0].length - 1 }, ...bounds);
    return model;
  }

  function run(model: Model, seconds: number): string {
    const deadline = performance.now() + 1000 * seconds;
    const heed = (event: { interrupt(): void }): undefined => {
      if (stopping() || performance.now() > deadline) event.interrupt();
    };
    const { numCols, numRows } = model.getDimensions();
    const listeners = { [callbackType.simplexInterrupt]: heed, [callbackType.ipmInterrupt]: heed };
    const status = model.run(numCols + numRows > SMALL ? listeners : undefined).modelStatus;
    return Object.entries(modelStatus).find(([, code]) => code === status)?.[0] ?? "unknown";
  }

  function outcome(request: Request) {
    const model = changed(request);
    const status = run(model, request.seconds);
    if (status === "empty") {
      const duals = new Array(model.getDimensions().numRows).fill(0);
      return { status: "optimal", values: [], reduced: [], duals };
    }
    if (status !== "optimal") {
      const ray = status === "infeasible" ? model.getDualRay()?.values : undefined;
      return { status, values: [], reduced: [], duals: Array.from(ray ?? []) };
    }
    const { colValue, colDual, rowDual } = model.getSolution();
    return { status, values: Array.from(colValue), reduced: Array.from(colDual), duals: Array.from(rowDual) };
  }

  return (text) => {
    const request: Request = JSON.parse(text);
    for (const number of request.dropped) {
      models.get(number)?.dispose();
      models.delete(number);
    }
    try {
      return JSON.stringify(outcome(request));
    } catch (error) {
      return JSON.stringify({ status: String(error), values: [], reduced: [], duals: [] });
    }
  };
}
