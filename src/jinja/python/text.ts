import { checkText, descend, spendOnText } from "../limits.ts";
import { floatText } from "./numbers.ts";
import { Dict, Float, HostObject, Tuple, Undefined, type Value } from "./values.ts";

const NEEDS_ESCAPE = /[\\'\p{C}\p{Zl}\p{Zp}]|(?! )\p{Zs}/gu;
const SHORT_ESCAPES = new Map([
  ["\\", "\\\\"],
  ["\n", "\\n"],
  ["\r", "\\r"],
  ["\t", "\\t"],
]);

/** What `{{ value }}` prints. */
export function str(value: Value): string {
  if (typeof value === "string") return value;
  if (value instanceof Undefined) return "";
  return value instanceof HostObject ? value.str() : repr(value);
}

export function repr(value: Value): string {
  return reprWithin(value, []);
}

/** A value for an error message. */
export function brief(value: Value): string {
  const text = repr(typeof value === "string" ? value.slice(0, 80) : value);
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

function escapeCodePoint(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  const [letter, width] = code < 0x100 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
  return `\\${letter}${code.toString(16).padStart(width, "0")}`;
}

/** Python's `ascii()`. */
export function asciiRepr(value: Value): string {
  return repr(value).replace(/\P{ASCII}/gu, escapeCodePoint);
}

function reprWithin(value: Value, outer: readonly Value[]): string {
  if (value === null) return "None";
  if (typeof value === "string") return quote(value);
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "object") return String(value);
  if (value instanceof Float) return floatText(value.value);
  if (value instanceof Undefined) return "Undefined";
  if (value instanceof HostObject) return value.repr();

  const [open, close] = value instanceof Dict ? "{}" : value instanceof Tuple ? "()" : "[]";
  if (outer.includes(value)) return `${open}...${close}`;
  descend(outer.length);
  const path = [...outer, value];
  let text = "";
  const add = (part: string) => {
    text += text === "" ? part : `, ${part}`;
    checkText(text.length);
    spendOnText(64);
  };
  if (value instanceof Dict)
    for (const [key, item] of value.entries()) add(`${reprWithin(key, path)}: ${reprWithin(item, path)}`);
  else for (const item of value instanceof Tuple ? value.items : value) add(reprWithin(item, path));
  return `${open}${text}${value instanceof Tuple && value.items.length === 1 ? "," : ""}${close}`;
}

function quote(text: string): string {
  spendOnText(text.length);
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  const body = text.replace(NEEDS_ESCAPE, (character) => {
    spendOnText(64);
    if (character === "'") return mark === "'" ? "\\'" : "'";
    return SHORT_ESCAPES.get(character) ?? escapeCodePoint(character);
  });
  return mark + body + mark;
}
