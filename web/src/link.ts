// The part of an address after `#`: `script=TEXT`, with `name=NAME&` before it if that matters, or `lesson=3`.

const USUAL_NAME = "link.tbn";
const PLAIN_NAME = /^(examples\/)?[\p{L}\p{N}_][\p{L}\p{N}_ .()-]{0,59}$/u;

export type Link = { name: string; text: string; whole: boolean } | { lesson: number } | null;

export function parse(hash: string): Link {
  const lesson = /^#lesson=(\d*)$/.exec(hash);
  if (lesson) return { lesson: Number(lesson[1]) };
  const script = /^#(?:name=([^&]*)&)?script=/.exec(hash);
  if (!script) return null;
  let whole = true;
  const decoded = (text: string): string =>
    text.replace(/(?:%[0-9a-f]{2})+|%[0-9a-f]?$/gi, (escapes) => {
      try {
        return decodeURIComponent(escapes);
      } catch {
        whole = false;
        return escapes;
      }
    });
  const name = decoded(script[1] ?? "");
  const text = decoded(hash.slice(script[0].length));
  return { name: PLAIN_NAME.test(name) ? name : USUAL_NAME, text, whole };
}

/** A name decides the format, and where an example's imports are. */
export function addressOf(name: string, text: string): string {
  const ending = /\.\w{1,20}$/.exec(name)?.[0] ?? "";
  const plain = PLAIN_NAME.test(name) ? name : `link${ending}`;
  const named = ending === ".tbn" && !name.startsWith("examples/") ? "" : `name=${encoded(plain)}&`;
  return `${location.href.replace(/#.*/s, "")}#${named}script=${encoded(text)}`;
}

/** Also the signs at which a mail or chat program would take the link to end. */
function encoded(text: string): string {
  const escaped = (sign: string): string => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed()).replace(/[!'()*]|[._~-]$/g, escaped);
}
