import { type Fault, TsmodelError } from "../base/faults.ts";
import { counted, grouped } from "../base/wording.ts";
import type { Expectation } from "../project/node-config.ts";
import { findColumn } from "../warehouse/column-names.ts";
import type { Column, Connection } from "../warehouse/connection.ts";
import { quoteValue } from "../warehouse/sql-text.ts";

export interface ExpectationCount {
  readonly rule: Expectation;
  readonly checked: number;
  readonly broken: number;
}

/** Rows broke a rule that stops the model. `rowsSql` selects them until the transaction rolls back. */
export class BrokenRule extends TsmodelError {
  constructor(
    faults: readonly Fault[],
    readonly rowsSql: string,
    readonly counts: readonly ExpectationCount[] = [],
  ) {
    super("failed", faults);
  }
}

/** The names of the rules that a row breaks. A null check passes, as in a SQL CHECK. */
export function brokenRulesSql(rules: readonly Expectation[]): string {
  const breaks = rules.map(({ check }) => `not (${check}\n)`);
  const names = rules.map(({ name }, index) => `case when ${breaks[index]} then ${quoteValue(name)} end`);
  // Most rows break nothing, and building a list for each of them would cost more than the checks.
  return `case when ${breaks.join(" or ")} then list_filter([${names.join(", ")}], lambda rule: rule is not null) else []::varchar[] end`;
}

/** The rows of `from` with `dq_flags` set to `flags`, after any flags that they brought from upstream. */
export function withFlagsSql(
  from: string,
  columns: readonly Column[],
  flags: string,
  rules: readonly Expectation[],
): string {
  const own = quoteValue(rules.map(({ name }) => name));
  const inherited = `list_filter(coalesce(dq_flags, []), lambda rule: not list_contains(${own}, rule))`;
  const all = findColumn(columns, "dq_flags") ? `list_concat(${inherited}, ${flags})` : flags;
  const replaced = ["dq_flags", "dq_valid"].filter((name) => findColumn(columns, name));
  return `select * ${replaced.length > 0 ? `exclude (${replaced.join(", ")})` : ""}, ${all} as dq_flags from ${from}`;
}

/** A query with the two columns that `flag` rules add to the rows of `from`. */
export function flaggedSql(from: string, columns: readonly Column[], rules: readonly Expectation[]): string {
  return `select *, len(dq_flags) = 0 as dq_valid from (${withFlagsSql(from, columns, brokenRulesSql(rules), rules)})`;
}

/** How many rows of `table` name each rule in the list column `column`. */
export async function countBroken(
  connection: Connection,
  table: string,
  column: string,
  checked: number,
  rules: readonly Expectation[],
) {
  const named = (some: readonly Expectation[]) =>
    `count(*) filter (list_has_any(${column}, ${quoteValue(some.map(({ name }) => name))}::varchar[]))`;
  const quarantining = rules.filter(({ action }) => action === "quarantine");
  const { rows } = await connection.read(
    `select ${[rules, quarantining, ...rules.map((rule) => [rule])].map(named).join(", ")} from ${table} where len(${column}) > 0`,
  );
  const [any = 0, quarantined = 0, ...each] = (rows[0] ?? []) as number[];
  const counts = rules.map((rule, index): ExpectationCount => ({ rule, checked, broken: each[index] ?? 0 }));
  return { counts, any, quarantined };
}

/** Throws if a `fail` rule is broken at all, or any rule by more than its `fail_above`. */
export function enforce(counts: readonly ExpectationCount[], rowsSql: (names: string) => string): void {
  const stopping = counts.filter(({ rule, checked, broken }) => {
    const allowed = rule.fail_above ?? (rule.action === "fail" ? 0 : 1);
    return broken > 0 && broken / checked > allowed;
  });
  if (stopping.length === 0) return;
  const faults = stopping.map(({ rule, checked, broken }): Fault => {
    const share =
      rule.fail_above === undefined
        ? ""
        : `: ${percent(broken / checked)}, above the ${percent(rule.fail_above)} allowed`;
    const message = `${grouped(broken)} of ${counted(checked, "row")} broke expectation ${rule.name} (${rule.check.trim()})${share}.`;
    return { message, place: rule.place, hint: rule.hint };
  });
  throw new BrokenRule(faults, rowsSql(quoteValue(stopping.map(({ rule }) => rule.name))), counts);
}

function percent(share: number): string {
  return `${Number((share * 100).toPrecision(3))}%`;
}
