import { TIMESTAMPTZ } from "../../warehouse/column-types.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import type { ValueRules } from "../file-source.ts";
import { type Evidence, letIn, scaleOf } from "./sql-type.ts";

const MONTH = "[a-z]{3,9}\\.?";
const DAY = "\\d{1,2}(?:st|nd|rd|th|\\.)?";
const YEAR = "(?:\\d{4}|\\d\\d)";
const DATE = [
  "\\d{4}[-/.]\\d{1,2}[-/.]\\d{1,2}",
  "\\d{8}",
  `\\d{1,2}[-/.]\\d{1,2}[-/.]${YEAR}`,
  `${DAY}[- /]?${MONTH},?[- /]?${YEAR}`,
  `${MONTH}[- ]${DAY},?[- ]${YEAR}`,
].join("|");
const CLOCK = "(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d+))?)?\\s*(?:([ap])\\.?m\\.?)?";
const CLOCK_PARTS = "'hour', 'minute', 'second', 'fraction', 'half'";
const ZONE = "\\s*(z|(?:utc|gmt)?[+-]\\d\\d(?::?[0-5]\\d)?|utc|gmt)?";
const MOMENT = `^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(${DATE})(?:(?:t|,?\\s+)${CLOCK}${ZONE})?$`;

/** `date_format`s that count from a fixed day: microseconds in one unit, and that day. */
const COUNTS: Readonly<Record<string, readonly [number, string]>> = {
  epoch_s: [1e6, "1970-01-01"],
  epoch_ms: [1e3, "1970-01-01"],
  excel: [864e8, "1899-12-30"],
};

/** A cheap test for the ISO forms that a bare cast reads exactly. */
export function isPlainMoment(text: string, type: string): string {
  const valid = `try_cast(${text} as ${type}) is not null`;
  if (type === "DATE") return `(${text} like '____-__-__' and not contains(${text}, ' ') and ${valid})`;
  const fraction = scaleOf(type) > 0 ? `(\\.\\d{1,${scaleOf(type)}})?` : "";
  const clock = `\\d\\d:\\d\\d:\\d\\d${fraction}`;
  const pattern = type === "TIME" ? clock : `\\d{4}-\\d\\d-\\d\\d([ T]${clock}Z?)?`;
  return `(regexp_full_match(${text}, '${pattern}') and ${valid})`;
}

/** The date or timestamp that some text spells, or null if it spells none or the type would cut it. */
export function parseMoment(text: string, type: string, rules: ValueRules): string {
  const formats = rules.dateFormats?.map((format) => byFormat(text, type, format, rules));
  if (formats) return `coalesce(${formats.join(", ")})`;
  const parts = `regexp_extract(lower(${spaced(text)}), '${MOMENT}', ['day', ${CLOCK_PARTS}, 'zone'])`;
  const day = dayOf("m.day", rules.dayFirst ?? false);
  if (type === "DATE")
    return letIn("m", parts, `case when m.hour = '' or ${clockOf(type)} = '0:00:00' then ${day} end`);

  const iso = `${day}::varchar || ' ' || case when m.hour = '' then '0:00:00' else ${clockOf(type)} end`;
  const digits = "regexp_replace(m.zone, '\\D', '', 'g')";
  const minutes = `(coalesce(try_cast(left(${digits}, 2) as integer), 0) * 60 + coalesce(try_cast(substr(${digits}, 3) as integer), 0))`;
  const offset = `to_minutes(case when contains(m.zone, '-') then -${minutes} else ${minutes} end)`;
  const moment = `case when m.zone = '' then ${fromLocal("wall", type, rules)} else ${fromUtc(`wall - ${offset}`, type)} end`;
  // Arithmetic on timestamps works in microseconds, so nanoseconds are put back after it.
  const nanos = "coalesce(try_cast(rpad(substr(m.fraction, 7, 3), 3, '0') as integer), 0)";
  const value = type === "TIMESTAMP_NS" ? `make_timestamp_ns(epoch_ns(${moment}) + ${nanos})` : moment;
  return letIn("m", parts, letIn("wall", `try_cast(${iso} as timestamp)`, value));
}

export function parseTime(text: string): string {
  return letIn(
    "m",
    `regexp_extract(lower(${spaced(text)}), '^${CLOCK}$', [${CLOCK_PARTS}])`,
    `try_cast(${clockOf("TIME")} as time)`,
  );
}

/** The usual reading has the month first. */
export function dateEvidence(text: string): Evidence {
  const [low, high] = ["(0?[1-9]|1[0-2])", "(1[3-9]|2\\d|3[01])"];
  const starts = (first: string, second: string) =>
    `regexp_matches(${text}, '^([A-Za-z]+,? )?${first}[-/.]${second}[-/.]\\d\\d')`;
  const number = (group: number) => `try_cast(regexp_extract(${text}, '(\\d+)[-/.](\\d+)', ${group}) as integer)`;
  // 24-01-31 may as well start with its year, so it settles nothing and must itself be settled.
  const mayLeadWithYear = `regexp_matches(${text}, '^\\d\\d-(0[1-9]|1[0-2])-([0-2]\\d|3[01])($|\\D)')`;
  return {
    onlyUsual: starts(low, high),
    onlyOther: `(${starts(high, low)} and not ${mayLeadWithYear})`,
    either: `((${starts(low, low)} and ${number(1)} <> ${number(2)}) or ${mayLeadWithYear})`,
  };
}

/** As `fromLocal`, for a stored time. Zones work in microseconds, so nanoseconds are put back afterwards. */
export function fromStoredLocal(wall: string, type: string, rules: ValueRules): string {
  const micros = `(${wall})::timestamp`;
  const moment = fromLocal(micros, type, rules);
  return type === "TIMESTAMP_NS"
    ? `make_timestamp_ns(epoch_ns(${moment}) + (epoch_ns(${wall}) - epoch_ns(${micros})))`
    : moment;
}

/** A wall-clock time of the file's, as the column's type. */
function fromLocal(wall: string, type: string, { timezone }: ValueRules): string {
  if (timezone === undefined) return `try_cast(${wall} as ${type})`;
  return fromUtc(`timezone('UTC', timezone(${quoteValue(timezone)}, ${wall}))`, type);
}

function fromUtc(moment: string, type: string): string {
  return type === TIMESTAMPTZ ? `timezone('UTC', ${moment})` : `try_cast(${moment} as ${type})`;
}

function spaced(text: string): string {
  return `translate(${text}, '\u00a0\u202f', '  ')`;
}

function dayOf(text: string, dayFirst: boolean): string {
  const apart = `regexp_replace(regexp_replace(${text}, '^(\\d{4})(\\d\\d)(\\d\\d)$', '\\1 \\2 \\3'), '(\\d)(st|nd|rd|th)\\b', '\\1')`;
  const words = `array_to_string(regexp_extract_all(regexp_replace(${apart}, 'sept([^e])', 'sep\\1'), '\\d+|[a-z]+'), ' ')`;
  const orders = [dayFirst ? "%d %m" : "%m %d", "%d %b", "%d %B", "%b %d", "%B %d"];
  const formats = (year: string) => quoteValue(orders.map((order) => `${order} ${year}`));
  const parsed = `case
    when regexp_matches(words, '^\\d{4}') then try_strptime(words, '%Y %m %d')
    when regexp_matches(words, '\\d{4}$') then try_strptime(words, ${formats("%Y")})
    else try_strptime(words, ${formats("%y")}) end`;
  return letIn("words", words, `(${parsed})::date`);
}

/** The parts in `m` as a 24-hour time, or null if the type would cut its fraction. */
function clockOf(type: string): string {
  const hour = "try_cast(m.hour as integer)";
  const ofDay = `case when m.half = '' then ${hour} when ${hour} <= 12 then ${hour} % 12 + case m.half when 'p' then 12 else 0 end end`;
  const clock = `${ofDay} || ':' || m.minute || ':' || lpad(m.second, 2, '0') || rtrim('.' || rtrim(left(m.fraction, 6), '0'), '.')`;
  return `case when length(rtrim(m.fraction, '0')) <= ${scaleOf(type)} then ${clock} end`;
}

function byFormat(text: string, type: string, format: string, rules: ValueRules): string {
  const count = Object.hasOwn(COUNTS, format) ? COUNTS[format] : undefined;
  const parsed = count ? counted(text, ...count) : `try_strptime(${text}, ${quoteValue(format)})`;
  const zoned = /%[zZ]/.test(format);
  const instant = zoned || format.startsWith("epoch");
  const value = type === "DATE" ? "wall::date" : instant ? fromUtc("wall", type) : fromLocal("wall", type, rules);
  // %Y takes "25" for the year 25, and a count in the wrong unit lands far away.
  const whole = `year(wall) between 100 and 9999 and try_cast(wall as ${type === TIMESTAMPTZ ? "timestamp" : type}) = wall`;
  return letIn("wall", zoned ? `timezone('UTC', ${parsed})` : parsed, `case when ${whole} then ${value} end`);
}

function counted(text: string, unit: number, origin: string): string {
  const micros = `try_cast(${text} as decimal(26,12)) * ${unit}::decimal(12,0)`;
  // A fraction of a day cannot spell a time exactly; spreadsheets mean the nearest millisecond.
  return `try(timestamp '${origin}' + to_microseconds(round(${micros}, ${unit > 1e6 ? -3 : 0})::bigint))`;
}
