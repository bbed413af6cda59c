// The lessons, with a Run button on each block.

import { lessons } from "built";
import { EXERCISES, handingIn, isSolved } from "./answers";
import { coloured } from "./colours";
import { button, make } from "./dom";
import { Exercise } from "./exercise";
import { lessonOf, watch } from "./store";
import type { Work } from "./work";

export class Lessons {
  private readonly made = new Map<number, HTMLElement>();
  private readonly list = make("ul", { className: "cards" });
  private inHand: Exercise | null = null;
  private isExplored = false;

  constructor(
    private readonly panel: HTMLElement,
    private readonly work: Work,
  ) {
    watch((key) => key.includes(":exercises/") && this.list.isConnected && this.count());
  }

  /** Any number that is no lesson's gives the list of them. */
  show(number: number): void {
    const html = lessons[number - 1]?.html;
    const page = html === undefined ? this.contents() : (this.made.get(number) ?? this.lesson(number, html));
    if (page.parentElement === this.panel) return;
    this.panel.replaceChildren(page);
    this.panel.scrollTop = 0;
    page.querySelector(".exercise > [open]")?.scrollIntoView();
  }

  private count(): void {
    const items = lessons.map(({ title }, i) => {
      const exercises = EXERCISES.filter((name) => lessonOf(name) === i + 1);
      const solved = `${exercises.filter(isSolved).length} of ${exercises.length} exercises solved`;
      return make("li", {}, make("a", { href: `#lesson=${i + 1}` }, make("b", {}, title), make("span", {}, solved)));
    });
    this.list.replaceChildren(...items);
  }

  private contents(): HTMLElement {
    const about =
      "Mix some strands of DNA, and wait. What sticks to what? These lessons answer that with two rules and some " +
      "counting. Run each block as you read, and try your own ideas at the prompt.";
    this.count();
    return make("article", {}, make("h2", {}, "A short course"), make("p", {}, about), this.list, handingIn());
  }

  private lesson(number: number, html: string): HTMLElement {
    const page = make("article", { innerHTML: html }); // from the build, and never from a user
    page.prepend(make("a", { href: "#lesson=" }, "← All lessons"));
    const codes = [...page.querySelectorAll("pre > code")];
    const blocks = codes.map((code) => code.textContent.trimEnd());
    codes.forEach((code, i) => {
      const press = (): void => {
        this.take(null);
        this.work.runBlock(number, blocks, i);
      };
      const run = button("Run", press, "small");
      run.ariaLabel = `Run block ${i + 1}`;
      code.parentElement?.replaceWith(
        make("div", { className: "block" }, make("pre", {}, coloured(blocks[i] ?? "")), run),
      );
    });
    for (const link of page.querySelectorAll<HTMLElement>("li > [data-exercise]")) {
      const item = link.parentElement as HTMLElement;
      link.replaceWith(make("b", {}, link.textContent));
      item.className = "exercise";
      const summary = make("summary", {}, ...item.childNodes);
      const exercise: Exercise = new Exercise(link.dataset.exercise ?? "", summary, this.work, () =>
        this.take(exercise),
      );
      item.append(exercise.element);
    }
    page.querySelector(".exercise")?.parentElement?.after(handingIn());
    this.made.set(number, page);
    return page;
  }

  /** When the student goes to the prompt from an exercise. Once is enough, or `:undo` could not go back. */
  explore(): void {
    if (this.exercise && !this.isExplored) this.work.explore(this.exercise.script);
    this.isExplored = true;
  }

  /** The one that the student last turned to, if it is still in view. */
  get exercise(): Exercise | null {
    return this.inHand?.element.open && this.inHand.element.offsetParent ? this.inHand : null;
  }

  private take(exercise: Exercise | null): void {
    this.inHand = exercise;
    this.isExplored = false;
  }
}
