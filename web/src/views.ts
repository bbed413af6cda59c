// Which tab and which script are in view. The address says so too, so Back, Forward and a reload all work.

import { byId } from "./dom";
import { Editor } from "./editor";
import { listFiles } from "./files";
import { Lessons } from "./lessons";
import { addressOf, parse } from "./link";
import { recall, remember, Script, write } from "./store";
import type { Work } from "./work";

export const TABS = ["script", "files", "lessons", "help"] as const;
type Tab = (typeof TABS)[number];

const FIRST_SCRIPT = `# Which monomers end up together? Press Run, or Ctrl-Enter.
monomer gate = {a*, b*}
monomer both = {a, b}
monomer left = {a}
monomer right = {b}

stable
path {gate, left, right} -> _1
`;

/** The one that was last open here, or else any of the user's own. */
function lastScript(): Script {
  const last = new Script(recall("open") ?? "");
  const own = Script.kept().find((script) => !script.linked && script.original === undefined);
  return last.exists ? last : (own ?? Script.fresh("script.tbn", FIRST_SCRIPT));
}

export class Views {
  readonly editor: Editor;
  private readonly lessons: Lessons;
  private tab: Tab = "script";
  private lesson = Number(recall("lesson"));

  constructor(private readonly work: Work) {
    const uses = { complete: work.complete, run: () => work.run(this.editor), edited: () => this.edited() };
    this.editor = new Editor(byId("editor"), lastScript(), "Script", uses);
    this.lessons = new Lessons(byId("lessons"), work);
    this.open(this.editor.script);
  }

  /** The script in the editor is from a link, and only the address holds it. */
  private get isPassing(): boolean {
    return this.editor.script.linked && !this.editor.script.isKept;
  }

  /** Shows what the address asks for, and says whether that has run a script. */
  follow(): boolean {
    const link = parse(location.hash);
    const { script } = this.editor;
    if (link && "lesson" in link) {
      this.lesson = link.lesson;
      remember("lesson", String(link.lesson));
      this.show("lessons");
      byId("lessons").focus();
    } else if (!link) {
      const tab = TABS.find((name) => location.hash === `#${name}`) ?? "script";
      if (tab === "script" && this.isPassing) this.open(lastScript());
      this.show(tab);
    } else if (this.isPassing && link.text === script.text && link.name === script.name) {
      this.show("script");
    } else {
      const id = Date.now().toString(36) + Math.random().toString(36).slice(2);
      this.open(new Script(`link:${id}:${link.name}`, link.text));
      this.show("script");
      if (link.whole) this.work.run(this.editor);
      else this.work.begin().say(["error", "error: this link is cut off or damaged, so its script was not run"]);
      return link.whole;
    }
    return false;
  }

  go(tab: Tab): void {
    const { script } = this.editor;
    const ofScript = this.isPassing ? new URL(addressOf(script.name, script.text)).hash : "";
    const hash = tab === "script" ? ofScript : tab === "lessons" ? `#lesson=${this.lesson || ""}` : `#${tab}`;
    if (hash !== location.hash) history.pushState(null, "", location.pathname + location.search + hash);
    this.show(tab);
  }

  choose(script: Script, runs: boolean): void {
    this.open(script);
    this.go("script");
    this.editor.view.focus();
    if (runs) this.work.run(this.editor);
  }

  /** Once the user works on a script from a link, it is stored. It has a key of its own, and keeps its limits. */
  keepLink(): void {
    const { script } = this.editor;
    if (this.work.link !== script) return;
    if (!script.isKept) write(script.key, script.text);
    write("open", script.key, "sessionStorage");
    if (location.hash.includes("script=")) history.replaceState(null, "", location.pathname + location.search);
  }

  /** The answers take the whole page, as on a phone or a projector. */
  expand(whole = !document.body.classList.contains("expanded")): void {
    document.body.classList.toggle("expanded", whole);
    byId("expand").textContent = whole ? "Shrink" : "Expand";
  }

  /** The stored scripts have changed. `moved` is the new one, if one was renamed. */
  refresh(moved?: Script): void {
    const { script } = this.editor;
    if (script.exists) this.editor.replace(script.text);
    else this.open(moved ?? lastScript());
    if (this.tab === "files") this.show("files");
  }

  private show(tab: Tab): void {
    this.tab = tab;
    this.expand(false);
    for (const each of TABS) {
      byId(each).hidden = each !== tab;
      byId(`tab-${each}`).ariaCurrent = String(each === tab);
    }
    if (tab === "files") listFiles(byId("files"), this);
    if (tab === "lessons") this.lessons.show(this.lesson);
    this.work.link = this.editor.script.linked && tab !== "lessons" ? this.editor.script : null;
    byId("whose").hidden = !this.work.link;
  }

  private open(script: Script): void {
    this.editor.open(script);
    byId("name").textContent = script.name;
    byId("linked").hidden = !script.linked;
    if (!script.linked) remember("open", script.key);
    else if (script.isKept) write("open", script.key, "sessionStorage");
    this.mirror();
  }

  private edited(): void {
    this.keepLink();
    this.mirror();
  }

  private mirror(): void {
    const { script } = this.editor;
    byId("revert").hidden = script.linked || script.original === undefined || !script.isKept;
    byId("shared").hidden = true;
  }
}
