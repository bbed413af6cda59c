// The lessons, with a Run button on each block, and each exercise checked where it stands.

import { lessons, shipped } from "built";
import { coloured } from "./colours";
import { button, make, save } from "./dom";
import { Editor } from "./editor";
import { read, Script, write } from "./store";
import type { Work } from "./work";

const VERDICTS: Record<string, string> = {
  solved: "Solved.",
  failed: "Not yet:",
  error: "This does not run:",
  "out of time": "This takes too long:",
};

const isSolved = (name: string): boolean => read(`solved:${name}`) === Script.own(name).text;
const exercisesOf = (lesson: number): string[] =>
  Object.keys(shipped).filter((n) => n.startsWith(`exercises/${lesson}`));

export class Lessons {
  private readonly made = new Map<number, HTMLElement>();

  constructor(
    private readonly panel: HTMLElement,
    private readonly work: Work,
  ) {}

  /** Any number that is no lesson's gives the list of them. */
  show(number: number): void {
    const html = lessons[number - 1]?.html;
    const page = html === undefined ? this.contents() : (this.made.get(number) ?? this.lesson(number, html));
    if (page.parentElement === this.panel) return;
    this.panel.replaceChildren(page);
    this.panel.scrollTop = 0;
    page.querySelector(".exercise > [open]")?.scrollIntoView();
  }

  private contents(): HTMLElement {
    const items = lessons.map(({ title }, i) => {
      const exercises = exercisesOf(i + 1);
      const solved = `${exercises.filter(isSolved).length} of ${exercises.length} exercises solved`;
      return make("li", {}, make("a", { href: `#lesson=${i + 1}` }, make("b", {}, title), make("span", {}, solved)));
    });
    const about =
      "Mix some strands of DNA, and wait. What sticks to what? These lessons answer that with two rules and some " +
      "counting. Run each block as you read, and try your own ideas at the prompt.";
    const list = make("ul", { className: "cards" }, ...items);
    return make("article", {}, make("h2", {}, "A short course"), make("p", {}, about), list);
  }

  private lesson(number: number, html: string): HTMLElement {
    const page = make("article", { innerHTML: html }); // from the build, and never from a user
    page.prepend(make("a", { href: "#lesson=" }, "← All lessons"));
    const codes = [...page.querySelectorAll("pre > code")];
    const blocks = codes.map((code) => code.textContent.trimEnd());
    codes.forEach((code, i) => {
      const run = button("Run", () => this.work.runBlock(number, blocks, i), "small");
      run.ariaLabel = `Run block ${i + 1}`;
      code.parentElement?.replaceWith(
        make("div", { className: "block" }, make("pre", {}, coloured(blocks[i] ?? "")), run),
      );
    });
    for (const link of page.querySelectorAll<HTMLElement>("li > [data-exercise]")) {
      const item = link.parentElement as HTMLElement;
      link.replaceWith(make("b", {}, link.textContent));
      item.className = "exercise";
      item.append(this.exercise(link.dataset.exercise ?? "", make("summary", {}, ...item.childNodes)));
    }
    this.made.set(number, page);
    return page;
  }

  private exercise(name: string, summary: HTMLElement): HTMLElement {
    const script = Script.own(name);
    const [frame, verdict] = [make("div", { className: "frame" }), make("p", { role: "status" })];
    const badge = make("span", { className: "badge" }, "solved");
    const say = (className: string, text: string): void => {
      Object.assign(verdict, { className: `verdict ${className}`, textContent: text });
      badge.hidden = !isSolved(name);
    };
    const check = (): void => {
      const checked = script.text;
      let mark = { result: "", reason: "" };
      this.work.run(editor, "check", {
        hear(message) {
          if (message.kind === "verdict") mark = message;
        },
        end(how) {
          if (how !== "done" || script.text !== checked) return say("", "Not checked.");
          write(`solved:${name}`, mark.result === "solved" ? checked : null);
          say(
            mark.result === "solved" ? "good" : "bad",
            `${VERDICTS[mark.result] ?? "Not checked."} ${mark.reason.replace("; not used, ", "\nNot used, ")}`,
          );
        },
      });
      say("", "Checking…");
    };
    const edited = (): void => {
      write("exercise", name, "sessionStorage");
      say("", "");
    };
    const uses = { complete: this.work.complete, run: check, edited };
    const editor = new Editor(frame, script, `Exercise ${name}`, uses);
    const solution = make("pre", {}, coloured(shipped[name.replace("exercises/", "solutions/")] ?? ""));
    const again = button("Start again", () => editor.revert());
    const download = button("Download", () => save(name.replace("exercises/", ""), script.text));
    summary.append(" ", badge);
    say("", "");
    return make(
      "details",
      { open: name === read("exercise", "sessionStorage") }, // it was in hand before a reload
      summary,
      frame,
      make("div", { className: "bar" }, button("Check", check, "main"), again, download),
      verdict,
      make("details", {}, make("summary", {}, "A solution"), solution),
    );
  }
}
