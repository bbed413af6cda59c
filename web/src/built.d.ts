// What the build makes, and what has no types of its own.

declare module "built" {
  export const parts: Record<"pyodide" | "highs" | "library" | "packages", { file: string; bytes: number }>;
  export const worker: string;
  export const shipped: Record<string, string>;
  export const lessons: { title: string; html: string }[];
  export const rules: Record<string, { source: string; flags: string; token: string; next: string | null }[]>;
  export const fileBytes: number;
  export const playerStyle: string;
  export function player(root: ShadowRoot): void;
}

declare module "pyodide/pyodide.asm.mjs";
