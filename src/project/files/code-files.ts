import { existsSync } from "node:fs";
import { join } from "node:path";
import { importTypeScript } from "../load-typescript.ts";
import { placeName, readText } from "./read-text.ts";
import { isMapping, type Key, recordLines, Written } from "./written.ts";

/** The file of that name in whichever language a project wrote it. */
export function findCodeFile(dir: string, stem: string): string | undefined {
  return ["ts", "mts", "js", "mjs"].map((extension) => join(dir, `${stem}.${extension}`)).find(existsSync);
}

export async function importWritten(path: string, projectDir: string): Promise<Written> {
  const file = placeName(projectDir, path);
  return locateInCode(await importTypeScript(path, projectDir), readText(path, file), file);
}

/**
 * Places the value that a TypeScript file exports, by looking for its keys in the file's text, in order.
 * A key that is computed or imported takes the place of what holds it.
 */
function locateInCode(value: unknown, text: string, file: string): Written {
  const code = text.replace(/^\s*(\/\/|\/?\*).*$/gm, (comment) => comment.replace(/[^\n]/g, " "));
  const lineAt = (offset: number) => code.slice(0, offset).split("\n").length;
  const seen = new Set<object>();

  const visit = (part: unknown, from: number): number => {
    if (!(Array.isArray(part) || isMapping(part)) || seen.has(part)) return from;
    seen.add(part);
    const found = new Map<Key, number>();
    let offset = from;
    for (const [key, child] of Array.isArray(part) ? part.entries() : Object.entries(part)) {
      const at =
        typeof key === "string" ? findKey(code, key, offset) : isMapping(child) ? code.indexOf("{", offset) : -1;
      if (at < 0) continue;
      found.set(key, lineAt(at));
      offset = visit(child, at + 1);
    }
    recordLines(part, found);
    return offset;
  };
  visit(value, Math.max(0, code.indexOf("export default")));
  return new Written(value, { file });
}

function findKey(code: string, key: string, from: number): number {
  const pattern = new RegExp(`(?<![\\w$.-])${key.replace(/[^\w]/g, "\\$&")}["']?\\s*[:(]`, "g");
  pattern.lastIndex = from;
  return pattern.exec(code)?.index ?? -1;
}
