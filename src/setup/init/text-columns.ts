import { counted } from "../../base/wording.ts";
import { dateEvidence } from "../../ingest/values/dates.ts";
import { measure } from "../../ingest/values/infer-types.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteName } from "../../warehouse/sql-text.ts";

/** How to declare numbers as reports write them: `$1,200.50`, `10%`, `(4.00)`. */
export interface Amounts {
  readonly data_type: string;
  readonly unit?: string;
  readonly decimal_separator?: "." | ",";
}

/** What stands between a column and a better type. */
interface TextFacts {
  /** The words for "no value" that it holds. */
  readonly placeholders: string[];
  readonly amounts?: Amounts;
  /** Every value is like `7.0`, as whole numbers with gaps come out of a data frame. */
  readonly isWhole: boolean;
  /** Says which few values keep it from being numbers or dates. */
  readonly strays?: string;
}

const PLACEHOLDER = String.raw`(?i)#?n/?a|null|none|nan|\\n|-+|\?`;
const UNIT = "[$€£¥₹%]";
/** Where these are written, a comma between digits separates thousands. */
const WITH_POINT = ["$", "£", "¥", "₹"];
const SPACE = "[ \u00a0\u202f]";
const NUMBER_OR_DATE = String.raw`-?(0|[1-9]\d{0,11})([.,]\d+)*|\d{1,4}[-/.]\d\d?[-/.]\d{2,4}( [\d:]+)?`;
const MOST_STRAYS = 0.25;
const RESCUE = "To load those as null, give the column a type and its table `on_bad_value: rescue`.";

export async function textFacts(connection: Connection, query: string, names: readonly string[]): Promise<TextFacts[]> {
  const values = names.map((name) => `${quoteName(name)}::varchar`);
  const found = await measure(connection, { from: `(${query})`, values }, (text) => {
    const isPlaceholder = `regexp_full_match(${text}, '${PLACEHOLDER}')`;
    const ofValues = (aggregate: string, also = "true") => `${aggregate} filter (not ${isPlaceholder} and ${also})`;
    const isStray = `not regexp_full_match(${text}, '${NUMBER_OR_DATE}')`;
    const bare = String.raw`regexp_replace(${text}, '^([-(]?)${UNIT}${SPACE}?|${SPACE}?${UNIT}([-)]?)$', '\1\2')`;
    const fits = (group: string, point: string) => {
      const number = String.raw`(0|[1-9]\d{0,11}|[1-9]\d{0,2}([${group}]\d{3}){1,3})([${point}]\d{1,6})?`;
      return ofValues(String.raw`bool_and(regexp_full_match(${bare}, '-?${number}|${number}-|\(${number}\)'))`);
    };
    const places = (point: string) => ofValues(String.raw`max(length(regexp_extract(${bare}, '[${point}](\d+)', 1)))`);
    return {
      placeholders: `list(distinct ${text} order by ${text}) filter (${isPlaceholder})`,
      units: ofValues(`list(distinct regexp_extract(${text}, '${UNIT}'))`),
      point: fits(",", "."),
      comma: fits(".", ","),
      pointPlaces: places("."),
      commaPlaces: places(","),
      hasSeparator: ofValues(`bool_or(regexp_matches(${text}, '[.,]'))`),
      hasLedgerSign: ofValues(`bool_or(regexp_matches(${text}, '[-)]$'))`),
      whole: String.raw`bool_and(regexp_full_match(${text}, '\d+(\.0)?'))`,
      values: ofValues("count(*)"),
      strays: ofValues("count(*)", isStray),
      stray: ofValues(`min(left(${text}, 40))`, isStray),
    };
  });
  return found.map((is) => {
    const strays = Number(is.strays);
    // One postcode with a leading zero shows that they are all text.
    const areFew = strays > 0 && strays <= Number(is.values) * MOST_STRAYS && !/^[\d+]+$/.test(String(is.stray));
    return {
      placeholders: (is.placeholders ?? []) as string[],
      amounts: amountsOf(is),
      isWhole: is.whole === true,
      strays: areFew ? `Left as text for ${counted(strays, "value")} like "${is.stray}". ${RESCUE}` : undefined,
    };
  });
}

/** For each column of dates as text, whether the day comes first. Undefined unless they show one order and no other. */
export async function daysFirst(
  connection: Connection,
  query: string,
  names: readonly string[],
): Promise<(boolean | undefined)[]> {
  const found = await measure(connection, { from: `(${query})`, values: names.map(quoteName) }, (text) => {
    const { onlyUsual, onlyOther } = dateEvidence(text);
    return { month: `bool_or(${onlyUsual})`, day: `bool_or(${onlyOther})` };
  });
  return found.map(({ month, day }) => (month === day ? undefined : day === true));
}

function amountsOf(is: Readonly<Record<string, unknown>>): Amounts | undefined {
  const [unit = "", another] = (is.units ?? []) as string[];
  if (another !== undefined || !(unit || (is.hasLedgerSign && is.hasSeparator))) return undefined;
  // 1,200 € could be either, and stays text.
  const point = is.point && (!is.comma || !is.hasSeparator || WITH_POINT.includes(unit));
  if (!point && !(is.comma && !is.point)) return undefined;
  return {
    data_type: `decimal(18,${Math.max(2, Number(point ? is.pointPlaces : is.commaPlaces))})`,
    unit: unit || undefined,
    ...(is.comma && is.hasSeparator ? { decimal_separator: point ? "." : "," } : {}),
  };
}
