import { hash } from "node:crypto";
import { Dict, fromJs, repr, str, type Value } from "../../jinja/index.ts";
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
    hash: md5(name + repr(asSortedText(fromJs(metadata)))).slice(-10),
    alias: chosen === undefined && name.length >= LONG_NAME ? `${stem.slice(0, 30)}_${md5(name)}` : undefined,
  };
}

function asSortedText(value: Value): Value {
  if (Array.isArray(value)) return value.map(asSortedText);
  if (!(value instanceof Dict)) return str(value);
  const entries = value.entries().map(([key, item]): [string, Value] => [str(key), asSortedText(item)]);
  return new Dict(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
}
