import { invalid } from "../base/faults.ts";
import { keyColumns, keySql } from "../build/materialize/keys.ts";
import type { Cell } from "../warehouse/cells.ts";
import { findColumn, requireColumn } from "../warehouse/column-names.ts";
import { isNumeric } from "../warehouse/column-types.ts";
import type { Column, Connection, Row } from "../warehouse/connection.ts";
import { quoteName, quoteNames } from "../warehouse/sql-text.ts";

/** How two versions of a table differ. */
export interface TableDiff {
  readonly schema: {
    readonly added: readonly Column[];
    readonly removed: readonly Column[];
    readonly retyped: readonly { readonly name: string; readonly from: string; readonly to: string }[];
  };
  /** What rows were matched by. With no key whole rows are, so a changed row counts as one removed and one added. */
  readonly key: readonly string[];
  /** Compared by the columns that both versions have. */
  readonly rows: { readonly added: number; readonly removed: number; readonly changed: number; readonly same: number };
  /** In how many rows each column changed. */
  readonly changedColumns: Readonly<Record<string, number>>;
  readonly samples: {
    readonly added: readonly Row[];
    readonly removed: readonly Row[];
    readonly changed: readonly ChangedRow[];
  };
}

interface ChangedRow {
  readonly key: readonly Cell[];
  readonly values: Readonly<Record<string, { readonly from: Cell; readonly to: Cell }>>;
}

interface DiffRules {
  readonly key: readonly string[];
  /** Whether a key that does not tell rows apart is an error, or just not used. */
  readonly keyRequired: boolean;
  readonly ignore: readonly string[];
  readonly limit: number;
}

type RowDiff = Omit<TableDiff, "schema" | "key">;

/** The two sides, each with just the columns to compare and in types that can be compared. */
interface Sides {
  readonly before: string;
  readonly after: string;
  readonly names: readonly string[];
}

export async function diffRows(connection: Connection, from: string, to: string, rules: DiffRules): Promise<TableDiff> {
  const [had, has] = [await connection.describe(`from ${from}`), await connection.describe(`from ${to}`)];
  const shared = has.flatMap((column) => {
    const old = findColumn(had, column.name);
    return old ? [{ ...column, oldType: old.type }] : [];
  });
  const schema = {
    added: has.filter((column) => !findColumn(had, column.name)),
    removed: had.filter((column) => !findColumn(has, column.name)),
    retyped: shared.flatMap(({ name, type, oldType }) => (type === oldType ? [] : [{ name, from: oldType, to: type }])),
  };
  const ignored = rules.ignore.map((name) => requireColumn([...has, ...had], name, "--ignore").name);
  const compared = shared.filter(({ name }) => !ignored.includes(name));
  if (compared.length === 0) throw invalid("The two versions have no column in common that is left to compare.");
  const list = compared.map(({ name, type, oldType }) => {
    const comparable = type === oldType || (isNumeric(type) && isNumeric(oldType));
    return `${quoteName(name)}${comparable ? "" : "::varchar"} as ${quoteName(name)}`;
  });
  const [before, after] = [from, to].map((rows) => `(select ${list.join(", ")} from ${rows})`) as [string, string];
  const sides = { before, after, names: compared.map(({ name }) => name) };
  const keys = await usableKey(connection, sides, compared, rules);
  const rows = await (keys ? byKey(connection, sides, keys, rules.limit) : byWholeRow(connection, sides, rules.limit));
  return { schema, key: keys ? rules.key : [], ...rows };
}

async function usableKey(connection: Connection, sides: Sides, columns: readonly Column[], rules: DiffRules) {
  if (rules.key.length === 0) return undefined;
  try {
    const keys = rules.keyRequired
      ? rules.key.map((name) => quoteName(requireColumn(columns, name, "--key").name))
      : keySql(columns, rules.key);
    for (const side of [sides.before, sides.after]) {
      const repeats = `select concat_ws(', ', ${keys}) from ${side} group by ${keys} having count(*) > 1 order by 1 limit 1`;
      const example = await connection.value<string | null>(repeats);
      if (example === null) continue;
      throw invalid(`The key ${rules.key.join(", ")} does not tell rows apart: several have (${example}).`, {
        hint: "Add columns to --key, or leave it out to compare whole rows.",
      });
    }
    return keys;
  } catch (error) {
    if (rules.keyRequired) throw error;
    return undefined;
  }
}

async function byKey(connection: Connection, sides: Sides, keys: readonly string[], limit: number): Promise<RowDiff> {
  const { names } = sides;
  const keyNames = keys.map((_, index) => `__key${index}`);
  const keyed = (side: string, as: string) => `(select *, ${keyColumns(keys)}, true as __here from ${side}) as ${as}`;
  const on = keyNames.map((key) => `old.${key} is not distinct from new.${key}`).join(" and ");
  const joined = `${keyed(sides.before, "old")} full join ${keyed(sides.after, "new")} on ${on}`;
  const both = "old.__here and new.__here";
  const differs = names.map((name) => `old.${quoteName(name)} is distinct from new.${quoteName(name)}`);
  const kinds = ["old.__here is null", "new.__here is null", `${both} and (${differs.join(" or ")})`] as const;
  const counts = [...kinds, both, ...differs.map((test) => `${both} and ${test}`)].map((test) => `count_if(${test})`);
  const totals = (await connection.read(`select ${counts} from ${joined}`)).rows[0]?.map(Number) ?? [];
  const [added = 0, removed = 0, changed = 0, matched = 0, ...perColumn] = totals;

  const of = (side: string, columns: readonly string[]) => columns.map((name) => `${side}.${quoteName(name)}`);
  const sample = (columns: readonly string[], test: string, side: string, count: number) =>
    `select ${columns} from ${joined} where ${test} order by ${of(side, keyNames)} limit ${Math.min(limit, count)}`;
  const pairs = [...of("new", keyNames), ...differs, ...of("old", names), ...of("new", names)];
  const changes = (await connection.read(sample(pairs, kinds[2], "new", changed))).rows.map((row) => {
    const cell = (part: number, index: number) => row[keys.length + part * names.length + index] ?? null;
    const values = names.flatMap((name, at) => (cell(0, at) ? [[name, { from: cell(1, at), to: cell(2, at) }]] : []));
    return { key: row.slice(0, keys.length), values: Object.fromEntries(values) };
  });
  return {
    rows: { added, removed, changed, same: matched - changed },
    changedColumns: Object.fromEntries(names.flatMap((name, at) => (perColumn[at] ? [[name, perColumn[at]]] : []))),
    samples: {
      added: await connection.query(sample(of("new", names), kinds[0], "new", added)),
      removed: await connection.query(sample(of("old", names), kinds[1], "old", removed)),
      changed: changes,
    },
  };
}

async function byWholeRow(connection: Connection, { before, after, names }: Sides, limit: number): Promise<RowDiff> {
  const count = (rows: string) => connection.value<number>(`select count(*) from ${rows}`);
  const [gained, lost] = [`(from ${after} except all from ${before})`, `(from ${before} except all from ${after})`];
  const added = await count(gained);
  const same = (await count(after)) - added;
  const removed = (await count(before)) - same;
  const sample = (rows: string, most: number) =>
    connection.query(`from ${rows} order by ${quoteNames(names)} limit ${Math.min(limit, most)}`);
  return {
    rows: { added, removed, changed: 0, same },
    changedColumns: {},
    samples: { added: await sample(gained, added), removed: await sample(lost, removed), changed: [] },
  };
}
