// The list of the user's scripts and of the examples, and opening a file from the user's computer.

import { fileBytes, shipped } from "built";
import { button, make } from "./dom";
import type { Message } from "./messages";
import { Script } from "./store";
import type { Work } from "./work";

const MOST_BYTES = fileBytes + 1; // enough for Python to say that a file is past its limit

interface Shelf {
  choose(script: Script, runs: boolean): void;
  refresh(moved?: Script): void;
}

export function listFiles(panel: HTMLElement, shelf: Shelf): void {
  const card = (script: Script, about: string, runs: boolean): HTMLElement => {
    const choose = button("", () => shelf.choose(script, runs));
    choose.append(make("b", {}, script.name.replace("examples/", "")), make("span", {}, about));
    return make("li", {}, choose);
  };
  const changing = (verb: string, script: Script, change: (script: Script) => Script | undefined): HTMLElement => {
    const press = (): void => {
      shelf.refresh(change(script));
      panel.focus();
    };
    return Object.assign(button(verb, press), { ariaLabel: `${verb} ${script.name}` });
  };
  const own = Script.kept()
    .filter((script) => script.original === undefined)
    .map((script) => {
      const item = card(script, (script.linked ? "From a link: " : "") + title(script.text), false);
      item.append(...(script.linked ? [] : [changing("Rename", script, rename)]), changing("Delete", script, remove));
      return item;
    });
  const examples = Object.keys(shipped)
    .filter((name) => name.startsWith("examples/"))
    .map(Script.own)
    .map((script) =>
      card(script, title(script.original ?? "") + (script.isKept ? " (edited)" : ""), script.name.endsWith(".tbn")),
    );
  const list = (items: HTMLElement[], className = "cards"): HTMLElement => make("ul", { className }, ...items);
  const add = button("New script", () => shelf.choose(Script.fresh("script.tbn", ""), false));
  panel.replaceChildren(
    make(
      "article",
      {},
      make("h2", {}, "Your scripts"),
      list(own, "cards own"),
      add,
      make("h2", {}, "Examples"),
      list(examples),
    ),
  );
}

function rename(script: Script): Script | undefined {
  const name = prompt("New name", script.name)
    ?.trim()
    .replace(/[/\\\p{Cc}]|^\./gu, "_");
  if (!name || name === script.name) return;
  const { text } = script;
  script.remove(); // first, as there may be no room for two
  return Script.fresh(name.includes(".") ? name : `${name}.tbn`, text);
}

function remove(script: Script): undefined {
  if (confirm(`Delete ${script.name} from this browser?`)) script.remove();
}

function title(text: string): string {
  return /^#? *(.{0,120})/u.exec(text)?.[1] ?? "";
}

/** All of them are kept, so that they can import one another. The first is opened. */
export async function openFiles(files: File[], work: Work, open: (script: Script) => void): Promise<void> {
  const contents = await Promise.all(files.map(encoded));
  const scripts: Script[] = [];
  const troubles: Message[] = [];
  let left = files.length;
  files.forEach(({ name }, i) => {
    work.decode(name, contents[i] ?? "", (text, notes) => {
      troubles.push(...notes);
      if (text !== null) scripts.push(keep(name, text));
      if (--left) return;
      // After this job has ended, as a run stops the job in hand.
      queueMicrotask(() => {
        if (scripts[0]) open(scripts[0]);
        work.tell(troubles);
      });
    });
  });
}

export function keep(name: string, text: string): Script {
  const script = Script.own(name);
  const question = `Replace the ${name} that is in this browser? Cancel keeps both.`;
  if (script.exists && script.text !== text && !confirm(question)) return Script.fresh(name, text);
  script.text = text;
  return script;
}

function encoded(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split(",")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} could not be read`));
    reader.readAsDataURL(file.slice(0, MOST_BYTES));
  });
}
