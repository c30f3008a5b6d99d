import { type LoadOptions, loadAll, type State, YAMLException } from "js-yaml";
import { invalid, lineOf, type Place, TsmodelError } from "../../base/faults.ts";
import { dateValue, Float } from "../../jinja/index.ts";
import type { Report } from "../report.ts";
import { placeName, readText } from "./read-text.ts";
import { isMapping, type Key, recordLines, Written } from "./written.ts";
import { DBT_YAML, NATIVE_YAML } from "./yaml-scalars.ts";

/** How much the aliases of one file may add to it, in values and in characters. */
const MOST_ALIASED_VALUES = 1_000_000;
const MOST_ALIASED_TEXT = 100_000_000;
/** js-yaml's own bound, which aliases would get around. */
const MOST_LEVELS = 100;
const TOO_DEEP = `The YAML is nested deeper than the limit of ${MOST_LEVELS}.`;
const TOO_LARGE = "The file's aliases expand to more than the limit of a million values or 100 MB of text.";

/** The YAML is past a limit, though it may be valid. */
export class YamlLimitError extends TsmodelError {
  constructor(
    readonly reason: string,
    place: Place,
  ) {
    super("invalid", [{ message: reason, place }]);
  }
}

export type Dialect = "native" | "dbt";

interface Child {
  readonly value: unknown;
  readonly line: number;
  readonly isKey: boolean;
}

export function readYaml(path: string, dialect: Dialect, report: Report): Written {
  const file = placeName(report.projectDir, path);
  return parseYaml(readText(path, file), file, dialect, report);
}

/** The one document of a YAML file. It throws if that cannot be read; lesser faults go to the report. */
export function parseYaml(text: string, file: string, dialect: Dialect, report: Report): Written {
  const options: LoadOptions & { maxTotalMergeKeys: number } = {
    schema: dialect === "dbt" ? DBT_YAML : NATIVE_YAML,
    // Repeated keys are reported by the listener, which knows both lines.
    json: true,
    maxTotalMergeKeys: MOST_ALIASED_VALUES,
    listener: lineRecorder(file, dialect, report),
  };
  let documents: unknown[];
  try {
    documents = loadAll(text, null, options).filter((document) => document !== null && document !== undefined);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    const line = Math.min((error.mark?.line ?? 0) + 1, text.trimEnd().split("\n").length);
    if (error.reason.includes("maxDepth")) throw new YamlLimitError(TOO_DEEP, { file, line });
    if (error.reason.includes("maxTotalMergeKeys")) throw new YamlLimitError(TOO_LARGE, { file, line });
    throw invalid(`This is not valid YAML: ${error.reason}.`, {
      place: { file, line },
      hint: syntaxHint(lineOf(text, line) ?? ""),
    });
  }
  if (documents.length > 1)
    throw invalid("The file holds more than one YAML document.", {
      place: { file },
      hint: "Remove the --- between them.",
    });
  if (text.includes("*")) checkExpansion(documents[0], text.length, file);
  return new Written(documents[0], { file, line: 1 });
}

function lineRecorder(file: string, dialect: Dialect, report: Report): LoadOptions["listener"] {
  const open: { line: number; children: Child[] }[] = [];
  const colon = /[ \t]*:/y;

  const isUnder = (key: RegExp) =>
    open.some(({ children }) => children.at(-1)?.isKey && key.test(String(children.at(-1)?.value)));

  const keyLines = (children: readonly Child[]) => {
    const found = new Map<Key, number>();
    for (const { value, line, isKey } of children) {
      if (!isKey) continue;
      const key = String(value);
      if (found.has(key) && key !== "<<") {
        const fault = { message: `"${key}" is already set on line ${found.get(key)}.`, place: { file, line } };
        if (dialect === "dbt") report.warn({ ...fault, hint: "The later value is used, as in dbt." });
        else report.fault(fault);
      }
      found.set(key, line);
    }
    return found;
  };

  return (event, state: State) => {
    if (event === "open") {
      open.push({ line: state.line + 1, children: [] });
      return;
    }
    const { line, children } = open.pop() ?? { line: 1, children: [] };
    // dbt trims a file before it reads it, so a block of text that ends the file has no final line end.
    if (dialect === "dbt" && typeof state.result === "string" && state.position >= state.length)
      state.result = state.result.trimEnd();
    const value: unknown = state.result;
    if (Array.isArray(value)) {
      if (children.length === value.length) recordLines(value, new Map(children.map((child, i) => [i, child.line])));
    } else if (isMapping(value)) {
      recordLines(value, keyLines(children));
      // `{{ x }}` with no quotes is, to YAML, a mapping whose key is a mapping.
      if (Object.hasOwn(value, "[object Object]"))
        throw invalid("A value that starts with {{ needs quotes.", { place: { file, line }, hint: QUOTE_HINT });
    }
    colon.lastIndex = state.position;
    const isKey = colon.test(state.input);
    const { tag } = state as { tag?: string };
    // JavaScript cannot tell 1.0 from 1, but a template prints them apart, and SQL gives them different types.
    if (!isKey && Number.isInteger(value) && tag?.endsWith(":float") && isUnder(/^(vars|tests|data_tests)$/))
      state.result = new Float(value as number);
    // In dbt a var that is a date with no quotes has a date's attributes and methods.
    if (dialect === "dbt" && !isKey && tag === "?" && isDate(value) && isUnder(/^vars$/))
      state.result = dateValue(value);
    open.at(-1)?.children.push({ value, line, isKey });
  };
}

function isDate(value: unknown): value is string {
  if (typeof value !== "string" || !/^[1-9]\d{3}-\d\d-\d\d$/.test(value)) return false;
  return new Date(value).toJSON()?.startsWith(value) === true;
}

const QUOTE_HINT = `Put the whole value in quotes: "{{ var('x') }}/y".`;

function syntaxHint(line: string): string | undefined {
  if (/^ *\t/.test(line)) return "Indent with spaces, not tabs.";
  if (/^ *\u00a0|[:-]\u00a0/.test(line)) return "The line has a no-break space where a plain one is needed.";
  if (line.startsWith("```")) return "Remove the ``` lines, which belong to Markdown.";
  if (/[:-]\s+\{[{%]/.test(line)) return QUOTE_HINT;
  if (/^[^"'{]*: [^"'{]*: /.test(line)) return "Put quotes around a value that holds a colon.";
  if (/^\s*\{%/.test(line)) return "Jinja can fill in a value, but cannot write YAML.";
  return undefined;
}

/** Aliases share what they name, so parsing is cheap; everything that later walks the tree would not be. */
function checkExpansion(document: unknown, length: number, file: string): void {
  type Size = readonly [values: number, characters: number, levels: number];
  const sizes = new Map<object, Size | "open">();
  const measure = (value: unknown, depth: number): Size => {
    if (typeof value !== "object" || value === null) return [1, typeof value === "string" ? value.length : 0, 0];
    const known = sizes.get(value);
    if (known === "open") throw invalid("A YAML anchor holds an alias of itself.", { place: { file } });
    if (depth + (known?.[2] ?? 1) > MOST_LEVELS) throw new YamlLimitError(TOO_DEEP, { file });
    if (known) return known;
    sizes.set(value, "open");
    let [values, characters, levels] = [1, 0, 1];
    for (const child of Object.values(value)) {
      const size = measure(child, depth + 1);
      values += size[0];
      characters += size[1];
      levels = Math.max(levels, size[2] + 1);
    }
    if (values > length + MOST_ALIASED_VALUES || characters > length + MOST_ALIASED_TEXT)
      throw new YamlLimitError(TOO_LARGE, { file });
    sizes.set(value, [values, characters, levels]);
    return [values, characters, levels];
  };
  measure(document, 0);
}
