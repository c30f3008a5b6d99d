import { holds, isNumeric, TIMESTAMPTZ } from "../../warehouse/column-types.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { parseType } from "../../warehouse/type-tree.ts";
import type { ValueRules } from "../file-source.ts";
import type { Field } from "../formats/raw-table.ts";
import { dateEvidence, fromStoredLocal, isPlainMoment, parseMoment, parseTime } from "./dates.ts";
import { convertNested, type Part, sameShape } from "./nested.ts";
import { isPlainNumber, numberEvidence, parseNumber, withoutUnit } from "./numbers.ts";
import { type Evidence, kindOf, letIn } from "./sql-type.ts";

/** How a field becomes a column, as SQL over one row. */
export interface Conversion {
  /** The field's own value, for a message or for `_rescued`. It is null where the file has no value. */
  readonly raw: string;
  /** Right for rows that are `plain`, and no dearer than a cast. */
  readonly quick: string;
  /** Left out when every value is. */
  readonly plain?: string;
  /** Right for every row: null where the value does not fit. */
  readonly careful: string;
  /** An option that the values may have to settle. */
  readonly question?: { readonly rule: "dayFirst" | "decimalSeparator"; readonly evidence: Evidence };
}

export function conversion(field: Field, type: string, rules: ValueRules, continental = false): Conversion {
  if (field.fits === type && rules.nullValues === undefined) return always(`${field.sql}::${type}`);
  if (field.type === type && rules.nullValues === undefined && rules.timezone === undefined) return always(field.sql);
  if (field.type !== undefined && field.type !== "VARCHAR") return fromTyped(field.sql, field.type, type, rules);
  if (kindOf(type) === "text") return always(withoutNulls(field.type ? field.sql : tidied(field, rules), rules));
  if (kindOf(type) === "json" && field.json) return always(`nullif(${field.json}, 'null')`);
  return fromText(field, type, rules, continental);
}

function always(value: string): Conversion {
  return { raw: value, quick: value, careful: value };
}

function tidied({ sql, composed }: Field, { tidyText = true }: ValueRules): string {
  if (!tidyText) return sql;
  const trimmed = `case when starts_with(${sql}, ' ') or ends_with(${sql}, ' ') then nullif(trim(${sql}), '') else ${sql} end`;
  return composed ? trimmed : `nfc_normalize(${trimmed})`;
}

function withoutNulls(text: string, { nullValues = [] }: ValueRules): string {
  return nullValues.length === 0
    ? text
    : `case when ${text} not in (${nullValues.map(quoteValue).join(", ")}) then ${text} end`;
}

function fromText(field: Field, type: string, rules: ValueRules, continental: boolean): Conversion {
  const text = withoutNulls(field.sql, rules);
  const raw = withoutNulls(`nullif(trim(${field.sql}, ' \t\r\n\u00a0\u3000'), '')`, rules);
  const quick = `try_cast(${text} as ${type})`;
  const or = (test: string, otherwise: string, question?: Conversion["question"]): Conversion => {
    const plain = `(${text} is null or coalesce(${test}, false))`;
    const careful = `case when ${plain} then ${quick} else ${letIn("raw", raw, otherwise)} end`;
    return { raw, quick, plain, careful, ...(question && { question }) };
  };

  const kind = kindOf(type);
  if (isNumeric(type)) {
    const { decimalSeparator } = rules;
    const doubtful =
      decimalSeparator === "," ? "%.%" : decimalSeparator === undefined && continental ? "%.___" : undefined;
    const plain = isPlainNumber(text, type) + (doubtful ? ` and ${text} not like '${doubtful}'` : "");
    const bare = (value: string) => (rules.unit === undefined ? value : withoutUnit(value, rules.unit));
    const evidence = numberEvidence(bare(field.isNumber ? `case when not ${field.isNumber} then ${raw} end` : raw));
    const parsed = parseNumber(bare("raw"), type, decimalSeparator ?? ".", field.isNumber);
    return or(plain, parsed, decimalSeparator === undefined ? { rule: "decimalSeparator", evidence } : undefined);
  }
  if (kind === "date" || kind === "timestamp") {
    const iso = isPlainMoment(text, type);
    // A format such as %Y-%d-%m looks like ISO and is not.
    const overruled = rules.dateFormats !== undefined || (kind === "timestamp" && rules.timezone !== undefined);
    const parsed = parseMoment("raw", type, rules);
    const isoToo = `case when ${isPlainMoment("raw", type)} then ${parseMoment("raw", type, { ...rules, dateFormats: undefined })} end`;
    const open = rules.dayFirst === undefined && rules.dateFormats === undefined;
    // Real dates of a workbook arrive as ISO text, whatever format its text cells have.
    const value = rules.dateFormats && field.isNumber ? `coalesce(${parsed}, ${isoToo})` : parsed;
    return or(overruled ? "false" : iso, value, open ? { rule: "dayFirst", evidence: dateEvidence(raw) } : undefined);
  }
  if (kind === "time") return or(isPlainMoment(text, type), parseTime("raw"));
  if (kind === "boolean") {
    const word =
      "case when lower(raw) in ('true', 't', 'yes', 'y', 'on', '1', '1.0') then true when lower(raw) in ('false', 'f', 'no', 'n', 'off', '0', '0.0') then false end";
    return or(`${quick} is not null`, word);
  }
  if (kind === "nested") {
    const form = field.json ? "json" : "text";
    const json = (needsAllDigits(type) && field.exactJson) || field.json;
    return nested(raw, type, convertNested(json ?? text, form, parseType(type), innerScalars(rules)));
  }
  return or(`${quick} is not null`, `try_cast(raw as ${type})`);
}

/** A member of type JSON must keep its numbers as numbers. */
function needsAllDigits(type: string): boolean {
  return /HUGEINT|DECIMAL\((1[6-9]|[23]\d),/.test(type) && !/\bJSON[,)[]/.test(type);
}

function nested(raw: string, type: string, { value, fits }: Part): Conversion {
  const plain = `(${raw} is null or coalesce(${fits}, false))`;
  // The cast comes last, since CASE cannot give an array of a fixed size.
  const careful = `(case when ${raw} is not null and ${plain} then ${value} end)::${type}`;
  return { raw, quick: `(case when ${raw} is not null then ${value} end)::${type}`, plain, careful };
}

/** Scalars inside a list or struct follow the column's rules for dates. No other value settles one that is in doubt. */
function innerScalars({ dayFirst, dateFormats, timezone }: ValueRules) {
  return (field: Field, type: string): Part => {
    const rules = { dayFirst, dateFormats, timezone, decimalSeparator: "." } as const;
    const { raw, plain, careful, question } = conversion(field, type, rules);
    if (plain === undefined) return { value: careful, fits: "true" };
    const isSure = question ? ` and not ${question.evidence.either}` : "";
    const fits = `case when ${plain} then true else ${raw} is null or (${careful} is not null${isSure}) end`;
    if (field.type !== "VARCHAR" || !["date", "timestamp"].includes(kindOf(type))) return { value: careful, fits };
    // PostgreSQL's arrays and ranges have open ends.
    const isEndless = `lower(${field.sql}) in ('infinity', '-infinity')`;
    return {
      value: `case when ${isEndless} then try_cast(${field.sql} as ${type}) else ${careful} end`,
      fits: `(case when ${isEndless} then true else ${fits} end)`,
    };
  };
}

/** A stored value fits another type if it comes back from it unchanged. */
function fromTyped(sql: string, from: string, type: string, rules: ValueRules): Conversion {
  // Hive and Impala store text as bare bytes, which a cast would spell as \xC3\xA9.
  if (from === "BLOB" && type === "VARCHAR") {
    const quick = withoutNulls(`try(decode(${sql}))`, rules);
    return { raw: sql, quick, plain: `(${sql} is null or try(decode(${sql})) is not null)`, careful: quick };
  }
  if (type === "VARCHAR")
    return always(withoutNulls(kindOf(from) === "nested" ? `to_json(${sql})::varchar` : `${sql}::varchar`, rules));
  if (type === "JSON") return always(`to_json(${sql})`);
  if (isNumeric(from) && rules.dateFormats && ["date", "timestamp"].includes(kindOf(type)))
    return fromText({ name: "", sql: `${sql}::varchar` }, type, rules, false);
  const raw = rules.nullValues
    ? `case when ${withoutNulls(`${sql}::varchar`, rules)} is not null then ${sql} end`
    : sql;
  if (from === TIMESTAMPTZ && type !== from) return fromTyped(`timezone('UTC', ${raw})`, "TIMESTAMP", type, {});
  const isWallClock = kindOf(from) === "timestamp" && from !== TIMESTAMPTZ;
  if (isWallClock && kindOf(type) === "timestamp" && (rules.timezone || type === TIMESTAMPTZ)) {
    const wall = fromTyped(raw, from, type === TIMESTAMPTZ ? "TIMESTAMP" : type, {});
    return {
      ...wall,
      quick: fromStoredLocal(wall.quick, type, rules),
      careful: fromStoredLocal(wall.careful, type, rules),
    };
  }
  const mayShift = rules.timezone !== undefined && type.includes("TIMESTAMP");
  if ((from !== type || mayShift) && sameShape(from, type))
    return nested(raw, type, convertNested(sql, parseType(from), parseType(type), innerScalars(rules)));
  if (from === type) return always(raw);
  if (isNumeric(from) && holds(type, from)) return always(`${raw}::${type}`);
  const quick = `try_cast(${raw} as ${type})`;
  const plain = `(try_cast(${quick} as ${from}) is not distinct from ${raw})`;
  return { raw, quick, plain, careful: `case when ${plain} then ${quick} end` };
}
