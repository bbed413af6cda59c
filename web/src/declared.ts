// What is declared at the prompt, where that is from, and how it stands to what is in view.

import { stampOf } from "./imports";
import type { Origin } from "./messages";
import { lessonOf, read, recall, remember, Script, shortName, write } from "./store";

const HEAD = "# origin: "; // a comment before the declarations, so that the two are kept or refused as one
const NOWHERE: Origin = { name: "", stamp: "", whole: true, entries: [], altered: false };

interface Declared {
  script: string;
  origin: Origin;
}

/** As this tab's Python has them, whatever another tab stores later. */
const known = new Map<string, Declared>();

/** A script from a link has a sitting of its own. All else shares one. */
export const sittingOf = (script: Script | null): string => (script?.linked ? `declared:${script.key}` : "declared");

export function declared(script: Script | null): Declared {
  const key = sittingOf(script);
  const found = known.get(key) ?? parsed((script?.linked ? read(key, "sessionStorage") : recall(key)) ?? "");
  known.set(key, found);
  return found;
}

function parsed(kept: string): Declared {
  const end = kept.indexOf("\n");
  try {
    const origin = kept.startsWith(HEAD) && JSON.parse(kept.slice(HEAD.length, end));
    if (origin) return { script: kept.slice(end + 1), origin: { ...NOWHERE, ...origin } };
  } catch {} // then it is a comment of the user's
  return { script: kept, origin: { ...NOWHERE, name: kept && "an earlier visit" } };
}

export function keepDeclared(script: Script | null, change: Partial<Declared>): void {
  const [key, now] = [sittingOf(script), { ...declared(script), ...change }];
  const text = `${HEAD}${JSON.stringify(now.origin)}\n${now.script}`;
  known.set(key, now);
  if (script?.linked) write(key, text, "sessionStorage");
  else remember(key, text);
}

/** What to enter after a run of this script, to have what the prompt has. Null if nothing will do. */
export function typedAfter(script: Script): string[] | null {
  const { name, stamp, entries, altered } = declared(script).origin;
  if (!name) return altered ? entries && [":reset", ...entries] : [];
  return name === script.name || stamp === stampOf(script) ? entries : null;
}

export interface Standing {
  kind: "fits" | "other" | "edited" | "partly";
  text: string;
}

/** Between the prompt's network and the script in view, or the lesson of this number. */
export function standing(view: Script | number): Standing {
  const script = typeof view === "number" ? null : view;
  const { name, stamp, whole, altered } = declared(script).origin;
  const called = shortName(name);
  const has = `the prompt has the network of ${called}`;
  const source = script ?? (lessonOf(name) === view ? Script.own(name) : null);
  if (!name) return { kind: "fits", text: script && !altered ? "the prompt has no network until you press Run" : "" };
  if (source ? stamp !== stampOf(source) : name !== `lesson ${view}`) {
    if (source?.name === name) return { kind: "edited", text: `${has} from before your edits` };
    return { kind: "other", text: script ? `${has}, not of ${script.name}` : has };
  }
  if (!whole) return { kind: "partly", text: `${called} did not run to its end, so the prompt has only its start` };
  return { kind: "fits", text: script ? (script.linked ? "the prompt has the link's network" : "") : has };
}
