// Colours for scripts and answers, by the rules of the terminal's lexer.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { Tag } from "@lezer/highlight";
import { rules } from "built";
import { make } from "./dom";

const LONGEST = 2_000; // a longer line stays plain, so that no text can make colouring slow
const COLOURED = ["keyword", "pseudo", "builtin", "tag", "label", "number", "string", "single"];

const compiled = new Map(
  Object.entries(rules).map(([state, list]) => [
    state,
    list.map((rule) => ({ ...rule, pattern: new RegExp(rule.source, rule.flags) })),
  ]),
);

interface Lexer {
  state: string;
}

/** The end of the token that starts here, and its class, if it has a colour. */
function token(line: string, start: number, lexer: Lexer): [end: number, colour: string | null] {
  for (const { pattern, token, next } of line.length > LONGEST ? [] : (compiled.get(lexer.state) ?? [])) {
    pattern.lastIndex = start;
    if (pattern.test(line)) {
      lexer.state = next === "#pop" ? "root" : (next ?? lexer.state);
      return [pattern.lastIndex, COLOURED.includes(token) ? `tbn-${token}` : null];
    }
  }
  return [line.length, null];
}

export function coloured(code: string): DocumentFragment {
  const pieces = new DocumentFragment();
  const lexer = { state: "root" };
  code.split("\n").forEach((line, number) => {
    let plain = number ? "\n" : "";
    for (let start = 0; start < line.length; ) {
      const [end, className] = token(line, start, lexer);
      if (className) pieces.append(plain, make("span", { className }, line.slice(start, end)));
      plain = className ? "" : plain + line.slice(start, end);
      start = end;
    }
    pieces.append(plain);
    if (lexer.state === "argument") lexer.state = "root";
  });
  return pieces;
}

const tags = Object.fromEntries(COLOURED.map((name) => [`tbn-${name}`, Tag.define()]));

export const colours = [
  StreamLanguage.define<Lexer>({
    startState: () => ({ state: "root" }),
    token(stream, lexer) {
      if (stream.sol() && lexer.state === "argument") lexer.state = "root";
      const [end, colour] = token(stream.string, stream.pos, lexer);
      stream.pos = end;
      return colour;
    },
    tokenTable: tags,
    languageData: { commentTokens: { line: "#" } },
  }),
  syntaxHighlighting(HighlightStyle.define(Object.entries(tags).map(([name, tag]) => ({ tag, class: name })))),
];
