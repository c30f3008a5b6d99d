import { TsmodelError } from "../../base/faults.ts";
import { createState } from "../../build/state/meta.ts";
import { Catalog } from "../../warehouse/catalog.ts";
import type { Column, Connection } from "../../warehouse/connection.ts";
import { loadExtension } from "../../warehouse/extensions.ts";
import { embeddable, quoteName, quoteValue, type Relation, relationSql } from "../../warehouse/sql-text.ts";
import { memoryTarget, type Target } from "../../warehouse/target.ts";
import { secretStatements } from "../../warehouse/target-setup.ts";
import { Warehouse } from "../../warehouse/warehouse.ts";
import { Binder } from "../lineage/binder.ts";
import type { TableName } from "../lineage/parse-tree.ts";
import type { KnownTable } from "../lineage/trace-sql.ts";
import { BuiltTables } from "./built-tables.ts";
import { GuardedConnection } from "./guarded-connection.ts";

/** A database in memory, set up like the target, that holds an empty stand-in for each table. */
export class Sandbox {
  readonly binder: Binder;
  readonly #tables = new Map<string, KnownTable>();
  readonly #schemas = new Set<string>();
  /** A template's own SQL may drop a schema, so what is known of them lasts only until it next runs. */
  #schemasAsOf = 0;
  #hasState = false;

  private constructor(
    private readonly warehouse: Warehouse,
    readonly connection: Connection,
    /** The same session, for SQL that users wrote to be run. */
    readonly guarded: GuardedConnection,
    readonly catalog: Catalog,
    readonly built: BuiltTables,
  ) {
    this.binder = new Binder(connection);
  }

  static async open(target: Target, signal?: AbortSignal): Promise<Sandbox> {
    const { database, schema, timezone, searchPath } = target;
    const warehouse = await Warehouse.open(memoryTarget({ database, schema, timezone, searchPath }), { signal });
    try {
      const connection = await warehouse.connect();
      // What fails here shows later, as a model that cannot be checked.
      for (const extension of target.extensions)
        await attempt(loadExtension(connection, extension, target.extensionDir));
      const settings = Object.entries(target.settings).map(
        ([name, value]) => `set ${quoteName(name)} = ${quoteValue(value)}`,
      );
      for (const statement of [...secretStatements(target), ...settings]) await attempt(connection.run(statement));
      // Nothing here is long enough to be worth a progress bar, or waking other threads for.
      await connection.run("set enable_progress_bar = false; set threads = 1; pragma disable_optimizer");
      const guarded = new GuardedConnection(connection);
      const catalog = await Catalog.read(connection, database);
      return new Sandbox(warehouse, connection, guarded, catalog, new BuiltTables(target, signal));
    } catch (error) {
      await warehouse.close();
      throw error;
    }
  }

  /** Makes an empty table. */
  async create(relation: Relation, columns: readonly Column[]): Promise<void> {
    await this.createSchema(relation);
    const list = columns.map(({ name, type }) => `${quoteName(name)} ${type}`).join(", ");
    await this.connection.run(`create or replace table ${relationSql(relation)} (${list})`);
  }

  /** For a query with a type that no table can have, such as a struct with unnamed fields. */
  async createView(relation: Relation, query: string): Promise<void> {
    await this.createSchema(relation);
    await this.connection.run(`create or replace view ${relationSql(relation)} as from (${embeddable(query)}) limit 0`);
  }

  async createSchema({ database = this.warehouse.target.database, schema }: Omit<Relation, "name">): Promise<void> {
    if (this.#schemasAsOf !== this.guarded.uses) this.#schemas.clear();
    this.#schemasAsOf = this.guarded.uses;
    const name = `${quoteName(database)}.${quoteName(schema)}`;
    if (this.#schemas.has(name)) return;
    if (database.toLowerCase() !== this.warehouse.target.database.toLowerCase()) {
      await attempt(this.connection.run(`attach ':memory:' as ${quoteName(database)}`));
    }
    await this.connection.run(`create schema if not exists ${name}`);
    this.#schemas.add(name);
  }

  /** Makes the `_tsmodel` tables, which few queries read. */
  async createState(): Promise<void> {
    if (!this.#hasState) await createState(this.connection, this.catalog);
    this.#hasState = true;
  }

  /** Notes which node a table stands for. */
  assign(relation: Relation, table: KnownTable): void {
    const key = this.catalog.key(relation);
    if (!this.#tables.has(key)) this.#tables.set(key, table);
  }

  /** Whether the project itself makes a table of this dotted name. */
  isOwn(parts: readonly string[]): boolean {
    const [name = "", schema = "main", database] = parts.toReversed();
    return this.catalog.has(this.catalog.key({ database, schema, name }));
  }

  readonly findTable = ({ catalog_name, schema_name, table_name: name }: TableName): KnownTable | undefined => {
    const at = (database: string | undefined, schema: string) =>
      this.#tables.get(this.catalog.key({ database: database || undefined, schema, name }));
    // Of two parts, the first may be a schema or a database.
    return at(catalog_name, schema_name || "main") ?? (catalog_name ? undefined : at(schema_name, "main"));
  };

  async close(): Promise<void> {
    await this.built.close();
    await this.warehouse.close();
  }
}

/** The result, or the error that a user could mend. */
export async function attempt<T>(work: Promise<T>): Promise<T | TsmodelError> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof TsmodelError) return error;
    throw error;
  }
}
