import { fail } from "../fault.ts";
import { checkText, descend, spend, spendOnText } from "../limits.ts";
import { repeatText } from "./characters.ts";
import { sorted } from "./compare.ts";
import { Decimal } from "./decimal.ts";
import { floatText, readInt, tooManyDigits } from "./numbers.ts";
import { entriesOf } from "./sequences.ts";
import { Dict, Float, refuse, Tuple, typeName, type Value } from "./values.ts";

interface JsonOptions {
  readonly sortKeys?: boolean;
  readonly indent?: number | string | undefined;
}

/** Python's `json.dumps`, with its spacing and its escapes. */
export function toJson(value: Value, { sortKeys = false, indent }: JsonOptions = {}): string {
  const unit = typeof indent === "number" ? repeatText(" ", indent) : indent;
  const write = (item: Value, depth: number): string => {
    const entries = entriesOf(item);
    const items = item instanceof Tuple ? item.items : item;
    if (!entries && !Array.isArray(items)) return scalar(item);
    const next = descend(depth);
    const breakAt = (level: number) => (unit === undefined ? "" : `\n${repeatText(unit, level)}`);
    let text = "";
    const add = (part: string) => {
      text += (text === "" ? "" : unit === undefined ? ", " : ",") + breakAt(next) + part;
      checkText(text.length);
      spend(4);
    };
    if (entries) {
      const dict = new Dict(entries);
      for (const key of sortKeys ? sorted(dict.keys(), (own) => own, false) : dict.keys())
        add(`${scalar(typeof key === "string" ? key : scalar(key))}: ${write(dict.get(key) ?? null, next)}`);
    } else for (const member of items as readonly Value[]) add(write(member, next));
    const [open, close] = entries ? "{}" : "[]";
    return `${open}${text}${text === "" ? "" : breakAt(depth)}${close}`;
  };
  return write(value, 0);
}

function scalar(value: Value): string {
  if (typeof value === "string") {
    spendOnText(value.length);
    return JSON.stringify(value).replace(/[\x7f-\uffff]/g, unicodeEscape);
  }
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Float) return Number.isFinite(value.value) ? floatText(value.value) : String(value.value);
  return value instanceof Decimal ? value.str() : refuse(value, `Cannot write ${typeName(value)} as JSON`);
}

export function unicodeEscape(unit: string): string {
  spend(4);
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

const TOKEN =
  /[ \t\n\r]*("[^"\\]*(?:\\.[^"\\]*)*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|-?[A-Za-z]+|[^ \t\n\r]|$)/y;
const WORDS = new Map<string, Value>([
  ["true", true],
  ["false", false],
  ["null", null],
  ...["NaN", "Infinity", "-Infinity"].map((word) => [word, new Float(Number(word))] as const),
]);

/** Python's `json.loads`. JSON.parse would lose the order of keys, the `.0` of a float and the digits of a long int. */
export function parseJson(text: string): Value {
  let at = 0;
  const broken = () => fail(`The text is not valid JSON, near character ${at}`);
  const next = (): string => {
    TOKEN.lastIndex = at;
    const token = TOKEN.exec(text)?.[1] ?? broken();
    at = TOKEN.lastIndex;
    spend(4);
    return token;
  };
  const members = (close: string, readOne: (first: string) => void) => {
    let token = next();
    if (token === close) return;
    for (; ; token = next()) {
      readOne(token);
      token = next();
      if (token === close) return;
      if (token !== ",") broken();
    }
  };
  const readText = (token: string): string => {
    try {
      return token.startsWith('"') ? JSON.parse(token) : broken();
    } catch {
      return broken();
    }
  };
  const read = (token: string, depth: number): Value => {
    if (token === "[") {
      const list: Value[] = [];
      members("]", (first) => list.push(read(first, descend(depth))));
      return list;
    }
    if (token === "{") {
      const dict = new Dict();
      members("}", (key) => dict.set(readText(key), next() === ":" ? read(next(), descend(depth)) : broken()));
      return dict;
    }
    if (/^-?\d/.test(token))
      return /[.eE]/.test(token) ? new Float(Number(token)) : (readInt(token) ?? tooManyDigits());
    const word = WORDS.get(token);
    return word === undefined ? readText(token) : word;
  };
  const value = read(next(), 0);
  return next() === "" ? value : broken();
}
