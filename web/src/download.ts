// Gets the compressed parts of the runtime, and says how far it has got.

import { parts } from "built";

const total = Object.values(parts).reduce((sum, { bytes }) => sum + bytes, 0);
const request = fetch.bind(self);
let arrived = 0;

export async function download(name: keyof typeof parts, progress: (part: number) => void): Promise<ArrayBuffer> {
  const response = await request(parts[name].file);
  if (!response.ok || !response.body) throw new Error(`${parts[name].file} gave status ${response.status}`);
  const counter = new TransformStream({
    transform(chunk, onward) {
      arrived += chunk.length;
      progress(arrived / total);
      onward.enqueue(chunk);
    },
  });
  return new Response(response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

/** From now on, `fetch` gives only these. So no library needs a header from the host, or can ask another host. */
export function provide(files: Record<string, Promise<ArrayBuffer>>): void {
  self.fetch = async (address) => {
    const content = files[String(address).split("/").pop() ?? ""];
    if (!content) throw new Error(`${address} is not part of this page`);
    return new Response(await content, { headers: { "Content-Type": "application/wasm" } });
  };
}
