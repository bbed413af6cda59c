// What survives a reload. Each file has a key of its own, so one tab does not write over another's work.

import { shipped } from "built";

const PREFIX = `tbn:${location.pathname.replace(/index\.html$/, "")}:`;
const MOST_SHARED = 500_000; // letters of declarations; more stay in their tab, to leave room for scripts
type Area = "localStorage" | "sessionStorage";

/** What the browser refused to keep. It lasts as long as the page does. */
const unkept = new Map<string, string>();
const isAtRisk = (): boolean => [...unkept.keys()].some((key) => /^(file|link):|^declared$/.test(key));
let onWrite = (_refused: boolean): void => {};

export function whileRefused(listener: typeof onWrite): void {
  onWrite = listener;
  addEventListener("beforeunload", (event) => isAtRisk() && event.preventDefault());
}

export function read(key: string, area: Area = "localStorage"): string | null {
  try {
    return unkept.get(key) ?? window[area].getItem(PREFIX + key);
  } catch {
    return null;
  }
}

export function write(key: string, value: string | null, area: Area = "localStorage"): void {
  try {
    if (value === null) window[area].removeItem(PREFIX + key);
    else window[area].setItem(PREFIX + key, value);
    unkept.delete(key);
  } catch {
    if (value === null) unkept.delete(key);
    else unkept.set(key, value);
  }
  onWrite(isAtRisk());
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

  /** `original` is what it holds until it is edited. */
  constructor(
    readonly key: string,
    readonly original: string | undefined = key.startsWith("file:") ? bundled(key.slice("file:".length)) : undefined,
  ) {
    this.linked = key.startsWith("link:");
    this.name = key.replace(/^file:|^link:\w*:/, "");
  }

  static own(name: string): Script {
    return new Script(`file:${name}`);
  }

  static kept(): Script[] {
    return keys().flatMap((key) => (/^(file|link):/.test(key) ? [new Script(key)] : []));
  }

  /** A new one of the user's own. A number is added to a name that is taken. */
  static fresh(name: string, text: string): Script {
    let script = Script.own(name);
    for (let n = 2; script.exists; n++) script = Script.own(name.replace(/(\.[^./]*)?$/, `-${n}$&`));
    script.text = text;
    return script;
  }

  get isKept(): boolean {
    return read(this.key) !== null;
  }

  get exists(): boolean {
    return this.isKept || this.original !== undefined;
  }

  get text(): string {
    return read(this.key) ?? this.original ?? "";
  }

  set text(text: string) {
    write(this.key, text === this.original && !this.linked ? null : text);
  }

  remove(): void {
    write(this.key, null);
  }
}

function bundled(name: string): string | undefined {
  return Object.hasOwn(shipped, name) ? shipped[name] : undefined;
}

/** Hears of a change that another tab has made. */
export function watch(listener: (key: string) => void): void {
  addEventListener("storage", ({ key }) => key?.startsWith(PREFIX) && listener(key.slice(PREFIX.length)));
}
