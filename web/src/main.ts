// Puts the page together, and gives its controls their work.

import { byId, save } from "./dom";
import { Engine, type Status } from "./engine";
import { keep, openFiles } from "./files";
import { Output } from "./output";
import { Prompt } from "./prompt";
import { share } from "./share";
import { Script, whileRefused } from "./store";
import { TABS, Views } from "./views";
import { Work } from "./work";

function showStatus({ state, text, part, canStop }: Status): void {
  const bar = byId<HTMLProgressElement>("progress");
  document.body.dataset.state = state;
  byId("status").textContent = text;
  byId("stop").ariaDisabled = String(!canStop); // not `disabled`, which would take the focus away
  if (part === undefined) bar.removeAttribute("value");
  else bar.value = part;
}

whileRefused((refused) => {
  byId("full").hidden = !refused;
});

const engine = new Engine(showStatus, (role, text) => work.begin().say([role, `${role}: ${text}`]));
const work: Work = new Work(engine, new Output(byId("output")), (name, text) => {
  keep(name, text);
  views.refresh();
});
const views = new Views(work);
const { editor } = views;
const prompt: Prompt = new Prompt(byId("prompt"), work.complete, (text) => {
  views.keepLink();
  work.enter(text, prompt);
});

const picker = byId<HTMLInputElement>("picker");
const actions: Record<string, () => unknown> = {
  skip: () => prompt.view.focus(),
  run: () => work.run(editor),
  stop: () => byId("stop").ariaDisabled === "false" && engine.stop(),
  expand: () => views.expand(),
  open: () => picker.click(),
  download: () => save(editor.script.name.replace(/.*\//, ""), editor.script.text),
  share: () => share(editor.script),
  revert: () => editor.revert(),
  keep() {
    const { script } = editor;
    views.choose(Script.fresh(script.name, script.text), true); // or the prompt would have another network
    script.remove();
  },
  ...Object.fromEntries(TABS.map((name) => [`tab-${name}`, () => views.go(name)])),
};
for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
picker.onchange = async () => {
  await openFiles([...(picker.files ?? [])], work, (script) => views.choose(script, true)).catch((error: Error) =>
    work.begin().say(["error", `error: ${error.message}`]),
  );
  picker.value = "";
};
addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && byId("stop").click());
addEventListener("hashchange", () => views.follow());

engine.start();
if (!views.follow()) work.restore();
