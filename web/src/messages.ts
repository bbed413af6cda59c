// What the page and the worker say to each other. `tbnlang/playground/` is the other end.

export type Task =
  | { do: "run" | "check"; name: string }
  | { do: "enter"; text: string; after?: string[] } // `after` has the earlier blocks of a lesson, to start from
  | { do: "restore" }
  | { do: "draw"; number: number; width: number }
  | { do: "complete"; before: string }
  | { do: "decode"; name: string; base64: string };

/** A sitting that the worker does not know yet starts from what was `declared`. */
export interface Setting {
  sitting: string;
  linked: boolean;
  declared: string;
  files: Record<string, string>;
  columns: number;
}

/** The task goes on for as long as the address `alive` can be read. */
export interface Order {
  request: Task & Setting;
  alive: string;
}

export type Line = [role: "heading" | "code" | "plain" | "note" | "warning" | "error", text: string];

export interface Mark {
  kind: "mark";
  severity: "error" | "warning";
  message: string;
  file: string;
  line: number;
  column: number;
  width: number;
}

export type Message =
  | Mark
  | { kind: "loading"; part: number }
  | { kind: "ready" }
  | { kind: "broken"; why: string }
  | { kind: "done"; swollen: boolean }
  | { kind: "progress"; text: string }
  | { kind: "saving" } // the next message is `declared`, which takes seconds for a huge network
  | { kind: "declared"; script: string }
  | { kind: "lines"; lines: Line[] }
  | { kind: "drawable"; number: number; eager: boolean }
  | { kind: "picture"; markup: string; plays: boolean }
  | { kind: "file"; name: string; base64: string; shows: boolean }
  | { kind: "saved"; name: string; text: string }
  | { kind: "verdict"; result: string; reason: string }
  | { kind: "unfinished"; depth: number }
  | { kind: "offers"; typed: string; offers: [text: string, note: string][] }
  | { kind: "text"; text: string };
