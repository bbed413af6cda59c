// Turns what the user asks for into jobs, and sends what comes of them to the page and the store.

import type { Complete, Editor } from "./editor";
import type { Ending, Engine, Job } from "./engine";
import type { Message, Task } from "./messages";
import type { Draw, Entry, Output } from "./output";
import type { Prompt } from "./prompt";
import { read, recall, remember, Script, write } from "./store";

type Errand = { task(): Task } & Partial<Omit<Job, "request">>;

export class Work {
  /** The script from a link whose sitting the prompt is in, or else it is in the user's own. */
  link: Script | null = null;
  /** The block of a lesson that the declarations are ready for. */
  private nextBlock: string | null = null;
  /** The lines of an entry that is not whole yet, while more of them wait their turn. */
  private begun = "";
  private entriesWaiting = 0;

  constructor(
    private readonly engine: Engine,
    private readonly output: Output,
    private readonly saved: (name: string, text: string) => void,
  ) {}

  private add({ task, hear, end, doing, unasked }: Errand, link: Script | null = this.link): void {
    const key = link ? `declared:${link.key}` : "declared";
    const scripts = (): Script[] => (link ? [link] : Script.kept().filter((script) => !script.linked));
    this.engine.add({
      request: () => ({
        sitting: key,
        linked: link !== null,
        declared: (link ? read(key, "sessionStorage") : recall(key)) ?? "",
        files: Object.fromEntries(scripts().map(({ name, text }) => [name, text])),
        columns: this.output.columns,
        ...task(),
      }),
      hear: (message) => {
        if (message.kind === "saved") this.saved(message.name, message.text);
        else if (message.kind !== "declared") hear?.(message);
        else if (link) write(key, message.script, "sessionStorage");
        else remember(key, message.script);
      },
      end: (how) => end?.(how),
      doing,
      unasked,
    });
  }

  begin(typed?: string, link: Script | null = this.link): Entry {
    const draw: Draw = (number, into) =>
      new Promise((resolve) => {
        const task = (): Task => ({ do: "draw", number, width: Math.max(360, Math.min(920, this.output.width - 40)) });
        this.add({ task, hear: (m) => into.hear(m), end: (how) => resolve(how === "done"), doing: "drawing" }, link);
      });
    return this.output.begin(draw, typed);
  }

  private shown(entry: Entry, { task, hear, end }: Errand, link: Script | null = this.link): void {
    const errand: Errand = {
      task,
      hear(message) {
        entry.hear(message);
        hear?.(message);
      },
      end(how) {
        end?.(how);
        if (how === "done") entry.showPictures();
        if (how === "dropped") entry.say(["note", "not run"]);
      },
      doing: "running",
    };
    this.add(errand, link);
  }

  /** Brings back the declarations from before a reload, if there are any. */
  restore(): void {
    let entry: Entry | undefined;
    const hear = (message: Message): void => {
      entry ??= this.begin();
      entry.hear(message);
    };
    this.add({ task: () => ({ do: "restore" }), hear, doing: "restoring", unasked: true });
  }

  /** It takes the place of whatever is running. */
  run(editor: Editor, how: "run" | "check" = "run", errand: Pick<Errand, "hear" | "end"> = {}): void {
    const { script } = editor;
    const link = script.linked ? script : null;
    this.engine.makeWay();
    this.output.clear();
    if (!link) this.nextBlock = null;
    const task = (): Task => {
      editor.unmark();
      return { do: how, name: script.name };
    };
    const hear = (message: Message): void => (message.kind === "mark" ? editor.mark(message) : errand.hear?.(message));
    this.shown(this.begin(undefined, link), { task, hear, end: errand.end }, link);
  }

  /** Only the parser knows if an entry is whole. If it is not, it goes back to the prompt, or on to the next line. */
  enter(line: string, prompt: Prompt): void {
    if (!line.trim() && !this.entriesWaiting) return;
    const entry = this.begin(line);
    let text = line;
    let depth: number | null = null;
    this.entriesWaiting++;
    const task = (): Task => {
      text = this.begun + line;
      if (this.begun) entry.retype(text);
      return { do: "enter", text };
    };
    const hear = (message: Message): void => {
      if (message.kind === "unfinished") depth = message.depth;
    };
    const end = (how: Ending): void => {
      this.entriesWaiting--;
      if (depth === null && text.trim()) prompt.remember(how === "dropped" ? this.begun + line : text);
      this.begun = depth === null ? "" : `${text}\n`;
      if (depth !== null || !text.trim()) entry.element.remove();
      if (depth !== null && !this.entriesWaiting) {
        prompt.text = this.begun + (prompt.text || "  ".repeat(depth));
        this.begun = "";
      }
    };
    this.shown(entry, { task, hear, end });
  }

  /** A block that is not the next one is reached from the lesson's start, so it gives the answer that the text has. */
  runBlock(lesson: number, blocks: string[], index: number): void {
    const text = blocks[index] ?? "";
    const after = this.nextBlock === `${lesson}.${index}` ? undefined : blocks.slice(0, index);
    const end = (how: Ending): void => {
      if (how !== "done") this.nextBlock = null;
    };
    this.nextBlock = `${lesson}.${index + 1}`;
    this.shown(this.begin(text, null), { task: () => ({ do: "enter", text, after }), end }, null);
  }

  /** The text of a file, as the command would read it. If it has none, the notes say why. */
  decode(name: string, base64: string, take: (text: string | null, notes: Message[]) => void): void {
    const notes: Message[] = [];
    const end = (): void => take(notes.find((message) => message.kind === "text")?.text ?? null, notes);
    this.add({ task: () => ({ do: "decode", name, base64 }), hear: (m) => notes.push(m), end, doing: "reading" }, null);
  }

  tell(messages: Message[]): void {
    const lines = messages.flatMap((message) => (message.kind === "lines" ? message.lines : []));
    if (lines.length) this.begin().say(...lines);
  }

  readonly complete: Complete = (before) =>
    new Promise((resolve) => {
      if (!this.engine.isFree) return resolve(null);
      const hear = (message: Message): void => void (message.kind === "offers" && resolve(message));
      this.add({ task: () => ({ do: "complete", before }), hear, end: () => resolve(null), unasked: true });
    });
}
