// Share: a link that holds the script, copied and shown.

import { button, byId, make } from "./dom";
import { addressOf } from "./link";
import type { Script } from "./store";

const LONG = 8_000; // letters, past which some mail and chat programs cut a link

export async function share({ name, text }: Script): Promise<void> {
  const field = make("input", { readOnly: true, value: addressOf(name, text), ariaLabel: "Link to this script" });
  const imports = /^[^#\n]*\bimport\s*["“‘]/im.test(text) && !name.startsWith("examples/");
  const said = make("span", { role: "status" }, "This link holds the script.");
  if (field.value.length > LONG) said.append(" It is long, and some programs will cut it; a file is safer.");
  if (imports) said.append(" Imported files are not in it.");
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
    () => {}, // it can still be copied from the field
  );
}
