import { invalid, type Place } from "../base/faults.ts";
import { didYouMean } from "../base/suggest.ts";
import { isMapping } from "../project/files/written.ts";
import { INDIRECT_SELECTIONS, oneOf, parseCriterion, parseMethod, parseSelector, type Selector } from "./selector.ts";

type Fields = Readonly<Record<string, unknown>>;

const KEYS = [
  ...["method", "value", "exclude", "indirect_selection"],
  ...["parents", "parents_depth", "children", "children_depth", "childrens_parents"],
];
const MAX_DEPTH = 100;

/** The `definition` of an entry in selectors.yml. */
export function parseDefinition(definition: unknown, place?: Place, depth = 0): Selector {
  const refuse = (message: string, hint?: string) => invalid(message, { hint, place });
  if (depth > MAX_DEPTH) throw refuse(`A selector is nested deeper than the limit of ${MAX_DEPTH}`);
  if (typeof definition === "string")
    return /^[^\s,]*$/.test(definition) ? parseCriterion(definition, place) : parseSelector([definition], place);
  if (!isMapping(definition)) throw refuse("A selector's definition must be text or a mapping");

  const listAt = (fields: Fields, key: string): unknown[] => {
    const list = fields[key];
    if (Array.isArray(list) && (list.length > 0 || key === "exclude")) return list;
    throw refuse(`In a selector, "${key}" must be a list of definitions`);
  };
  const parseAll = (items: unknown[]) => items.map((item) => parseDefinition(item, place, depth + 1));
  const without = (include: Selector, holders: Fields[]): Selector => {
    const parts = parseAll(holders.flatMap((holder) => listAt(holder, "exclude")));
    return parts.length === 0 ? include : { kind: "difference", include, exclude: { kind: "union", parts } };
  };

  const keys = Object.keys(definition);
  const kind = keys.find((key) => key === "union" || key === "intersection");
  if (!kind) return without(parseFields(definition, place), "exclude" in definition ? [definition] : []);
  if (keys.length > 1)
    throw refuse(
      `In a selector, "${kind}" must stand alone`,
      `Make "${keys.find((key) => key !== kind)}" an item of its list.`,
    );
  const items = listAt(definition, kind);
  return without({ kind, parts: parseAll(items.filter((item) => !isExclusion(item))) }, items.filter(isExclusion));
}

function parseFields(fields: Fields, place: Place | undefined): Selector {
  const refuse = (message: string, hint?: string) => invalid(message, { hint, place });
  const keys = Object.keys(fields);
  const [shortKey = ""] = keys;
  const isShort = keys.length === 1 && !KEYS.includes(shortKey);
  const [method, value] = isShort ? [shortKey, fields[shortKey]] : [fields.method, fields.value];
  const unknown = isShort ? undefined : keys.find((key) => !KEYS.includes(key));
  if (unknown !== undefined) throw refuse(`A selector has no key "${unknown}"`, didYouMean(unknown, KEYS));
  if (typeof method !== "string" || !["string", "number", "boolean"].includes(typeof value))
    throw refuse("A selector needs a method and a value", "For example: { method: tag, value: nightly }.");

  const flag = (key: string) => {
    if (typeof (fields[key] ?? false) !== "boolean") throw refuse(`In a selector, "${key}" must be true or false`);
    return fields[key] === true;
  };
  const steps = (key: "parents" | "children") => {
    const depth = fields[`${key}_depth`] ?? 0;
    if (typeof depth === "object" || !/^\d+$/.test(String(depth)))
      throw refuse(`In a selector, "${key}_depth" must be a whole number`);
    return flag(key) ? Number(depth) || Infinity : 0;
  };
  const mode = fields.indirect_selection;
  return {
    kind: "criterion",
    ...{ text: `${method}:${value}`, value: String(value), place, ...parseMethod(method, place) },
    ...{ parents: steps("parents"), children: steps("children"), childrensParents: flag("childrens_parents") },
    indirect:
      mode === undefined
        ? mode
        : oneOf(
            typeof mode === "string" ? mode : JSON.stringify(mode),
            INDIRECT_SELECTIONS,
            "a kind of indirect selection",
            place,
          ),
  };
}

function isExclusion(item: unknown): item is Fields {
  return isMapping(item) && Object.keys(item).join() === "exclude";
}
