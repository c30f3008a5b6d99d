import {
  type Dialect,
  type Driver,
  type Kysely,
  OperationNodeTransformer,
  type PrimitiveValueListNode,
  RawNode,
  sql,
  type TableMetadata,
  type TableNode,
  ValueListNode,
  ValueNode,
} from "kysely";
import { DuckDbDialect, type DuckDbDialectConfig } from "kysely-duckdb";
import { FAILURES_SCHEMA, STATE_SCHEMA } from "../build/state/schema.ts";
import { quoteName, quoteValue, type Relation, relationSql } from "../warehouse/sql-text.ts";
import { literal } from "./literal.ts";
import { needsAlias, readsRelation } from "./table-names.ts";

/** Where the model of this name is stored; nothing leaves the name to DuckDB. */
export type FindRelation = (name: string) => Relation | undefined;

/** A condition that leaves out tsmodel's own schemas. The rows that failed a model's rules are kept under its name. */
export function outsideState(schemaColumn: string): string {
  return `${schemaColumn} not in ${quoteValue([STATE_SCHEMA, FAILURES_SCHEMA])}`;
}

/** kysely-duckdb's compiler and adapter, over our own driver. */
export function clientDialect(driver: Driver, findRelation: FindRelation): Dialect {
  // Only its driver reads the config's database. Its types are those of Kysely's CommonJS build.
  const base = new DuckDbDialect({ tableMappings: {} } as DuckDbDialectConfig) as unknown as Dialect;
  return {
    createAdapter: () => base.createAdapter(),
    createDriver: () => driver,
    // Names are mapped here and not in a plugin, which would see a subquery apart from the CTEs around it.
    createQueryCompiler: () => ({
      compileQuery: (node, id) =>
        base.createQueryCompiler().compileQuery(new Rewriter(findRelation).transformNode(node), id),
    }),
    createIntrospector: (db) => ({
      getSchemas: async () => {
        const query = sql<{ name: string }>`
          select schema_name as name from duckdb_schemas() where database_name = current_database() order by all`;
        return (await query.execute(db)).rows;
      },
      getTables: () => tablesOf(db),
      getMetadata: async () => ({ tables: await tablesOf(db) }),
    }),
  };
}

async function tablesOf(db: Kysely<unknown>): Promise<TableMetadata[]> {
  const query = sql<TableMetadata>`
    select schema_name as schema, table_name as name, table_oid in (select view_oid from duckdb_views()) as "isView",
      list({
        name: column_name, dataType: data_type, isNullable: is_nullable,
        hasDefaultValue: column_default is not null, isAutoIncrementing: false
      } order by column_index) as columns
    from duckdb_columns() where database_name = current_database() and not internal and ${sql.raw(outsideState("schema_name"))}
    group by 1, 2, table_oid order by 1, 2`;
  return (await query.execute(db)).rows;
}

/** Puts relations in place of models' names, and writes out lists and structs, whose type a binding would guess from one item. */
class Rewriter extends OperationNodeTransformer {
  constructor(private readonly findRelation: FindRelation) {
    super();
  }

  protected override transformTable(node: TableNode): TableNode {
    const { schema, identifier } = node.table;
    const relation = !schema && readsRelation(node, this.nodeStack) ? this.findRelation(identifier.name) : undefined;
    if (!relation) return node;
    const alias = needsAlias(this.nodeStack) ? ` as ${quoteName(identifier.name)}` : "";
    return RawNode.createWithSql(relationSql(relation) + alias) as never;
  }

  protected override transformValue(node: ValueNode): ValueNode {
    return isBindable(node.value) ? node : (RawNode.createWithSql(literal(node.value)) as never);
  }

  protected override transformPrimitiveValueList(node: PrimitiveValueListNode): PrimitiveValueListNode {
    if (node.values.every(isBindable)) return node;
    return ValueListNode.create(node.values.map((value) => this.transformValue(ValueNode.create(value)))) as never;
  }
}

function isBindable(value: unknown): boolean {
  if (value === null || value instanceof Date || value instanceof Uint8Array) return true;
  return ["boolean", "number", "bigint", "string"].includes(typeof value);
}
