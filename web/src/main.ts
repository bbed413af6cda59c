// Puts the page together: its tabs, the script that is open, and links.

import { button, byId, make, save } from "./dom";
import { Editor } from "./editor";
import { Engine, type Status } from "./engine";
import { listFiles, openFiles } from "./files";
import { Lessons } from "./lessons";
import { addressOf, parse } from "./link";
import { Output } from "./output";
import { Prompt } from "./prompt";
import { recall, remember, Script, whenRefused, write } from "./store";
import { Work } from "./work";

const TABS = ["script", "files", "lessons", "help"];
const LONG_LINK = 8_000; // letters, past which some mail and chat programs cut a link
const FIRST_SCRIPT = `# Which monomers end up together? Press Run, or Ctrl-Enter.
monomer gate = {a*, b*}
monomer both = {a, b}
monomer left = {a}
monomer right = {b}

stable
path {gate, left, right} -> _1
`;

function showStatus({ state, text, part, canStop }: Status): void {
  const bar = byId<HTMLProgressElement>("progress");
  document.body.dataset.state = state;
  byId("status").textContent = text;
  byId("stop").ariaDisabled = String(!canStop); // not `disabled`, which would take the focus away
  if (part === undefined) bar.removeAttribute("value");
  else bar.value = part;
}

const output = new Output(byId("output"));
const engine = new Engine(showStatus, (role, text) => work.begin().say([role, `${role}: ${text}`]));
const work: Work = new Work(engine, output);
const lessons = new Lessons(byId("lessons"), work);
const prompt: Prompt = new Prompt(byId("prompt"), work.complete, (text) => {
  keepLink();
  work.enter(text, prompt);
});

whenRefused(() => {
  const text = "this browser has no room to keep your work over a reload; download your script before you leave";
  queueMicrotask(() => work.begin().say(["warning", `warning: ${text}`]));
});

/** The one that was last open here, or else any of the user's own. */
function lastScript(): Script {
  const last = new Script(recall("open") ?? "");
  const own = Script.kept().find((script) => !script.linked && script.original === undefined);
  return last.exists ? last : (own ?? Script.fresh("script.tbn", FIRST_SCRIPT));
}

const run = (): void => work.run(editor);
const editor: Editor = new Editor(byId("editor"), lastScript(), "Script", { complete: work.complete, run, edited });
let tab = "script";
let lesson = Number(recall("lesson"));

function edited(): void {
  keepLink();
  byId("revert").hidden = editor.script.linked || editor.script.original === undefined || !editor.script.isKept;
  byId("shared").hidden = true;
}

/** A script from a link is stored once the user works on it. It gets a key of its own, and keeps its limits. */
function keepLink(): void {
  if (!work.link || !location.hash.includes("script=")) return;
  write(work.link.key, work.link.text);
  write("open", work.link.key, "sessionStorage");
  setHash("");
}

function setHash(hash: string): void {
  if (location.hash !== hash) history.replaceState(null, "", location.pathname + location.search + hash);
}

function showTab(name: string): void {
  tab = name;
  for (const each of TABS) {
    byId(each).hidden = each !== tab;
    byId(`tab-${each}`).ariaCurrent = String(each === tab);
  }
  if (tab === "files") listFiles(byId("files"), choose, removed);
  if (tab === "lessons") lessons.show(lesson);
  const unkept = editor.script.linked && !editor.script.isKept;
  if (tab === "lessons") setHash(`#lesson=${lesson || ""}`);
  else setHash(unkept ? new URL(addressOf(editor.script.name, editor.script.text)).hash : "");
  work.link = editor.script.linked && tab !== "lessons" ? editor.script : null;
}

function open(script: Script): void {
  editor.open(script);
  byId("name").textContent = script.name;
  byId("linked").hidden = !script.linked;
  if (!script.linked) remember("open", script.key);
  else if (script.isKept) write("open", script.key, "sessionStorage");
  work.link = null;
  edited();
  showTab("script");
}

function choose(script: Script, runs: boolean): void {
  open(script);
  editor.view.focus();
  if (runs) run();
}

function removed(): void {
  if (!editor.script.isKept && !editor.script.exists) open(lastScript());
  showTab("files");
  byId("files").focus();
}

/** Says whether it has run a script. */
function follow(hash: string): boolean {
  const link = parse(hash);
  if (link && "lesson" in link) {
    lesson = link.lesson;
    remember("lesson", String(lesson));
    showTab("lessons");
    byId("lessons").focus();
  } else if (link) {
    open(new Script(`link:${Date.now().toString(36)}${Math.random().toString(36).slice(2)}:${link.name}`, link.text));
    setHash(hash);
    if (link.whole) run();
    else work.begin().say(["error", "error: this link is cut off or damaged, so its script was not run"]);
    return link.whole;
  }
  return false;
}

async function share(): Promise<void> {
  const { name, text } = editor.script;
  const field = make("input", { readOnly: true, value: addressOf(name, text), ariaLabel: "Link to this script" });
  const notes = [];
  if (field.value.length > LONG_LINK) notes.push("It is long, and some programs will cut it; a file is safer.");
  if (/^[^#\n]*\bimport\s*["“‘]/im.test(text) && !name.startsWith("examples/"))
    notes.push("Imported files are not in it.");
  const said = make("span", { role: "status" }, ["This link holds the script.", ...notes].join(" "));
  const close = button("Close", () => {
    byId("shared").hidden = true;
    byId("share").focus();
  });
  byId("shared").replaceChildren(said, field, close);
  byId("shared").hidden = false;
  field.select();
  field.focus();
  await navigator.clipboard?.writeText(field.value).then(
    () => said.prepend("Copied. "),
    () => {},
  );
}

const picker = byId<HTMLInputElement>("picker");
const actions: Record<string, () => unknown> = {
  run,
  share,
  stop: () => byId("stop").ariaDisabled === "false" && engine.stop(),
  open: () => picker.click(),
  download: () => save(editor.script.name.replace(/.*\//, ""), editor.script.text),
  revert: () => {
    editor.replace(editor.script.original ?? "");
    editor.view.focus();
  },
  keep: () => {
    const { script } = editor;
    choose(Script.fresh(script.name, script.text), false);
    script.remove();
  },
  ...Object.fromEntries(TABS.map((name) => [`tab-${name}`, () => showTab(name)])),
};
for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
byId("skip").onclick = () => prompt.view.focus();
picker.onchange = async () => {
  const files = [...(picker.files ?? [])];
  await openFiles(files, work, (script) => choose(script, true)).catch((error: Error) =>
    work.begin().say(["error", `error: ${error.message}`]),
  );
  picker.value = "";
};
addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && byId("stop").click());
addEventListener("hashchange", () => follow(location.hash));

const { hash } = location;
engine.start();
open(editor.script);
if (!follow(hash)) work.restore();
