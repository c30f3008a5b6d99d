import type { Analysis, AnalyzedColumn } from "../analyze/analysis.ts";
import { isEphemeral } from "../build/nodes.ts";
import type { Manifest, SourceNode } from "../compile/manifest.ts";
import { namedTables, type TableNode } from "./named-tables.ts";
import { type ProvenFacts, provenFacts } from "./proven-facts.ts";
import { orNull, propertyKey, typeScriptType } from "./typescript-type.ts";

export const GENERATED_HEADER = "// Written by `tsmodel codegen`. Run it again rather than edit this file.";

/** Names that the file uses for other things. */
const RESERVED = ["Database", "Refs", "Sources", "Register", "Uint8Array"];

/** The text of a module that declares a row type for each table. It depends on no path, clock or order of files. */
export function generateTypes(manifest: Manifest, analysis: Analysis): string {
  const factsOf = provenFacts(manifest);
  const taken = new Set(RESERVED);
  const rowTypes: string[] = [];
  const member = (node: TableNode | SourceNode): string[] => {
    const name = freeName(node.kind === "source" ? `${node.sourceName}_${node.name}_source` : node.name, taken);
    const { columns = [], complete = false } = analysis.nodes.get(node.id) ?? {};
    const lines = columns.flatMap((column) => [
      ...docComment(column.description),
      `${propertyKey(column.name)}: ${columnType(column, factsOf(node, column.name))};`,
    ]);
    if (!complete) lines.push("/** Only the data can tell all of its columns. */", "[column: string]: unknown;");
    rowTypes.push([...docComment(node.description), ...block(`export interface ${name}`, lines)].join("\n"));
    return [...docComment(node.description), `${propertyKey(node.name)}: ${name};`];
  };

  const tables = [...namedTables(manifest).values()].sort(byId);
  const stored = tables.filter((node) => !isEphemeral(node)).flatMap(member);
  const ephemeral = tables.filter(isEphemeral).flatMap(member);
  const sources = [...manifest.nodes.values()].filter((node) => node.kind === "source").sort(byId);
  const sourceMembers = [...new Set(sources.map(({ sourceName }) => sourceName))].flatMap((source) => {
    const own = new Map(sources.filter(({ sourceName }) => sourceName === source).map((node) => [node.name, node]));
    return block(`${propertyKey(source)}:`, [...own.values()].flatMap(member), ";");
  });

  const registered = block("interface Register", ["database: Database;", "refs: Refs;", "sources: Sources;"]);
  const sections = [
    [GENERATED_HEADER, 'import type {} from "tsmodel";'],
    ["/** Every model, seed and snapshot that a client can query. */", ...block("export interface Database", stored)],
    ["/** What a TypeScript model can read by name. */", ...block("export interface Refs extends Database", ephemeral)],
    block("export interface Sources", sourceMembers),
    block('declare module "tsmodel"', registered),
  ];
  return `${[...sections.map((lines) => lines.join("\n")), ...rowTypes].join("\n\n")}\n`;
}

function columnType({ type }: AnalyzedColumn, { notNull, accepted }: ProvenFacts): string {
  const base = typeScriptType(type);
  const literals = accepted?.filter((value) => value !== null).map((value) => literalType(value, type, base)) ?? [];
  const narrow = literals.length > 0 && !literals.includes(undefined) ? [...new Set(literals)].join(" | ") : base;
  return notNull ? narrow : orNull(narrow);
}

/** Only where a value can come back in no other spelling: the date '2024-1-2' would not. */
function literalType(value: unknown, type: string, base: string): string | undefined {
  const text = typeof value === "string" || Number.isSafeInteger(value) ? String(value) : undefined;
  if (base === "boolean") return typeof value === "boolean" ? String(value) : undefined;
  if (text === undefined || /\{[{%]|''/.test(text)) return undefined;
  if (type === "VARCHAR" || type.startsWith("ENUM(")) return JSON.stringify(text);
  if (!/^(0|-?[1-9]\d*)$/.test(text)) return undefined;
  return base === "bigint" ? `${text}n` : base === "number" && type !== "FLOAT" ? text : undefined;
}

function block(head: string, lines: readonly string[], end = ""): string[] {
  return lines.length === 0 ? [`${head} {}${end}`] : [`${head} {`, ...lines.map((line) => `  ${line}`), `}${end}`];
}

function docComment(description: string): string[] {
  const lines = description
    .trim()
    .replaceAll("*/", "*\\/")
    .split(/\r\n|[\r\n\u2028\u2029]/);
  if (lines.length > 1) return ["/**", ...lines.map((line) => ` * ${line}`.trimEnd()), " */"];
  return lines[0] ? [`/** ${lines[0]} */`] : [];
}

/** `taxi_trips` is `TaxiTrips`. */
function freeName(name: string, taken: Set<string>): string {
  const words = name.match(/[A-Za-z0-9]+/g) ?? [];
  const wanted = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
  const stem = /^[A-Z]/.test(wanted) ? wanted : `Table${wanted}`;
  let free = stem;
  for (let count = 2; taken.has(free); count++) free = `${stem}${count}`;
  taken.add(free);
  return free;
}

function byId(a: { readonly id: string }, b: { readonly id: string }): number {
  return a.id < b.id ? -1 : 1;
}
