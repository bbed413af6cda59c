// What survives a reload. Each file has a key of its own, so one tab does not write over another's work.

import { shipped } from "built";

const PREFIX = `tbn:${location.pathname.replace(/index\.html$/, "")}:`;
const MOST_SHARED = 500_000; // letters of declarations; more stay in their tab, to leave room for scripts
type Area = "localStorage" | "sessionStorage";

/** What the browser refused to keep. It lasts as long as the page does. */
const unkept = new Map<string, string>();
const isAtRisk = (): boolean => [...unkept.keys()].some((key) => /^(file|link|solved):|^declared$/.test(key));
const watchers: ((key: string) => void)[] = [];

export function whileRefused(listener: (refused: boolean) => void): void {
  watch(() => listener(isAtRisk()));
  addEventListener("beforeunload", (event) => isAtRisk() && event.preventDefault());
}

export function read(key: string, area: Area = "localStorage"): string | null {
  try {
    return unkept.get(key) ?? window[area].getItem(PREFIX + key);
  } catch {
    return null;
  }
}

/** Whether the browser has kept it. */
export function write(key: string, value: string | null, area: Area = "localStorage"): boolean {
  try {
    if (value === null) window[area].removeItem(PREFIX + key);
    else window[area].setItem(PREFIX + key, value);
    unkept.delete(key);
  } catch {
    if (value === null) unkept.delete(key);
    else unkept.set(key, value);
  }
  for (const watcher of watchers) watcher(key);
  return !unkept.has(key);
}

/** For what each tab has its own of. A new tab starts from the last that any tab had. */
export function recall(key: string): string | null {
  return read(key, "sessionStorage") ?? read(key);
}

export function remember(key: string, value: string): void {
  write(key, value.length > MOST_SHARED ? null : value);
  write(key, value, "sessionStorage");
}

function keys(): string[] {
  try {
    const kept = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    return [...new Set([...kept.map((key) => key.slice(PREFIX.length)), ...unkept.keys()])].sort();
  } catch {
    return [...unkept.keys()];
  }
}

/** Its key is `file:NAME`, or `link:ID:NAME` if it came from a link. */
export class Script {
  readonly name: string;
  readonly linked: boolean;
  /** It still holds this after another tab has deleted it. */
  private seen = "";

  /** `original` is what it holds until it is edited. `company` came in the same link. */
  constructor(
    readonly key: string,
    readonly original: string | undefined = key.startsWith("file:") ? bundled(key.slice("file:".length)) : undefined,
    private readonly company: Script[] = [],
  ) {
    this.linked = key.startsWith("link:");
    this.name = key.replace(/^file:|^link:\w*:/, "");
  }

  static own(name: string): Script {
    return new Script(`file:${name}`);
  }

  static kept(prefix = ""): Script[] {
    return keys().flatMap((key) => (/^(file|link):/.test(key) && key.startsWith(prefix) ? [new Script(key)] : []));
  }

  /** A new one of the user's own. A number is added to a name that is taken. */
  static fresh(name: string, text: string): Script {
    let script = Script.own(name);
    for (let n = 2; script.exists; n++) script = Script.own(name.replace(/(\.[^./]*)?$/, `-${n}$&`));
    script.text = text;
    return script;
  }

  /** Itself and what it can import: the user's own scripts, or else those of its link. */
  get folder(): Script[] {
    const all = [...this.company, ...Script.kept(this.key.slice(0, this.key.length - this.name.length)), this];
    return [...new Map(all.map((script) => [script.key, script])).values()];
  }

  get isKept(): boolean {
    return read(this.key) !== null;
  }

  get exists(): boolean {
    return this.isKept || this.original !== undefined;
  }

  get text(): string {
    this.seen = read(this.key) ?? this.original ?? this.seen;
    return this.seen;
  }

  set text(text: string) {
    this.seen = text;
    write(this.key, text === this.original && !this.linked ? null : text);
  }

  remove(): void {
    write(this.key, null);
  }
}

/** An exercise goes by its stem, such as `1a-key`. Any other name stays as it is. */
export const shortName = (name: string): string => name.replace(/^exercises\/(.*)\.tbn$/, "$1");

function bundled(name: string): string | undefined {
  return Object.hasOwn(shipped, name) ? shipped[name] : undefined;
}

/** Hears of every change, made in this tab or in another. */
export function watch(listener: (key: string) => void): void {
  watchers.push(listener);
  addEventListener("storage", ({ key }) => key?.startsWith(PREFIX) && listener(key.slice(PREFIX.length)));
}

/** The number of the lesson that has this exercise, or 0 for any other script. */
export function lessonOf(name: string): number {
  return Number(/^exercises\/(\d+)/.exec(name)?.[1] ?? 0);
}
