import { hash } from "node:crypto";
import { Dict, fromJs, repr, str } from "../../jinja/index.ts";
import { isMapping } from "../../project/files/written.ts";
import type { TestDeclaration, Values } from "../../project/project.ts";
import type { Reference } from "../manifest.ts";
import { modelArgument } from "../reference-text.ts";

/** A relation's name must be shorter than this in some of dbt's warehouses. */
const LONG_NAME = 64;

function md5(text: string): string {
  return hash("md5", text, "hex");
}

/** A generic test's name, the end of its id and, for a long name, its table's: all as dbt has them, so that selectors carry over. */
export function nameTest(
  { test, namespace, name: chosen }: TestDeclaration,
  args: Values,
  subject: Reference,
): { name: string; hash: string; alias?: string } {
  const target =
    subject.kind === "source"
      ? `source_${test}_${subject.source}_${subject.table}`
      : `${test}_${subject.name}${subject.version === undefined ? "" : `_v${subject.version}`}`;
  const stem = namespace === undefined ? target : `${namespace}_${target}`;
  const words = Object.keys(args)
    .sort()
    .flatMap((key) => {
      const value = fromJs(args[key]);
      return value instanceof Dict ? value.values() : Array.isArray(value) ? value : [value];
    })
    .map((value) => str(value).replace(/[^0-9a-zA-Z_]+/g, "_"));
  const name = chosen ?? `${stem}_${words.join("__")}`;
  const metadata = { kwargs: { ...args, model: modelArgument(subject) }, name: test, namespace: namespace ?? null };
  return {
    name,
    hash: md5(name + sortedRepr(metadata)).slice(-10),
    alias: chosen === undefined && name.length >= LONG_NAME ? `${stem.slice(0, 30)}_${md5(name)}` : undefined,
  };
}

/** As Python prints it, with the keys in order and every other value as text. */
function sortedRepr(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(sortedRepr).join(", ")}]`;
  if (!isMapping(value)) return repr(str(fromJs(value)));
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${repr(key)}: ${sortedRepr(value[key])}`).join(", ")}}`;
}
