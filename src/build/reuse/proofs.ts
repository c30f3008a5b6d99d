import { digest } from "../../base/hash.ts";
import { packageVersion } from "../../base/package-root.ts";
import type { Node } from "../../compile/manifest.ts";
import type { CompiledSql } from "../../compile/runtime.ts";
import type { Connection } from "../../warehouse/connection.ts";
import type { Reader } from "../inputs/node-inputs.ts";
import { copyRelation } from "../inputs/view-copies.ts";
import { inputsOf } from "../nodes.ts";
import { insertRows } from "../state/insert-rows.ts";
import { stateTable } from "../state/schema.ts";
import type { Reads } from "../unordered-reads.ts";
import { QueryAnalyser, type QueryFacts } from "./query-facts.ts";

/** All that a node's result is believed to depend on. `Proofs.doubt` tells whether the belief is sound. */
export interface Evidence {
  readonly sqlHash: string;
  /** The keys of the relations that it reads; null for one that tsmodel does not track. */
  readonly reads: readonly (string | null)[];
  readonly fingerprint: string;
  /** The model's SQL, with the SQL from its config. */
  readonly sql: string;
  /** Known at once to make it unrepeatable. */
  readonly flaw?: string;
  /** Known without parsing, of SQL that tsmodel wrote. */
  readonly facts?: QueryFacts;
}

/** Decides whether work that looks the same as last time really is. */
export class Proofs {
  /** A hook or a template's query may have written to any table. */
  sawUsersSql = false;
  #facts: Promise<Map<string, QueryFacts>> | undefined;
  #passes: Promise<Map<string, string>> | undefined;
  readonly #unanalysed = new Map<string, string>();
  readonly #built = new Map<Node, string>();
  readonly #analyser: QueryAnalyser;
  readonly #salt: string;
  readonly #viewTokens = new Map<string, string>();
  readonly #viewDoubts = new Map<string, string | undefined>();

  constructor(private readonly reader: Reader) {
    const { meta, manifest, catalog } = reader.workspace;
    this.#analyser = new QueryAnalyser(catalog);
    const { timezone, settings } = manifest.project.target;
    this.#salt = digest(meta?.epoch, packageVersion(), timezone, settings);
  }

  /** `files` holds the digests of the files that it read, and `more` anything else that shapes its result. */
  evidence(node: Node, compiled: Pick<CompiledSql, "sql" | "ranQueries">, files: unknown, more?: unknown): Evidence {
    const { manifest, catalog } = this.reader.workspace;
    const { expectations, dedupe_by, pre_hook, post_hook, sql_header } = node.config;
    const reads = inputsOf(manifest, node).flatMap((input) => {
      if (input.kind === "source") return input.files ? [] : [null];
      return "relation" in input && !this.reader.deferred?.has(input.id) ? [catalog.key(input.relation)] : [null];
    });
    const expressions = [
      ...expectations.map(({ check }) => check),
      ...(dedupe_by ? [`row_number() over (order by ${dedupe_by}\n)`] : []),
    ];
    const sql =
      expressions.length === 0
        ? compiled.sql
        : `${compiled.sql}\n; select ${expressions.map((text) => `(${text}\n)`).join(", ")}`;
    const { written: _written, tags: _tags, meta: _meta, publish: _publish, ...config } = node.config;
    const rules = expectations.map(({ name, check, action, fail_above }) => [name, check, action, fail_above]);
    const sqlHash = digest(sql);
    const fingerprint = digest(
      this.#salt,
      sqlHash,
      { ...config, expectations: rules },
      reads.map((key) => this.#token(key)),
      files,
      more,
    );
    const hooked = pre_hook.length + post_hook.length > 0 || sql_header !== undefined;
    const flaw = hooked ? "it has hooks" : compiled.ranQueries ? "its template runs queries" : undefined;
    if (flaw !== undefined) this.sawUsersSql = true;
    return { sqlHash, reads, fingerprint, sql, flaw };
  }

  /** For a check of our own over one relation. */
  evidenceOver(key: string, sql: string): Evidence {
    const fingerprint = digest(this.#salt, sql, this.#token(key));
    return { sqlHash: "", reads: [key], fingerprint, sql, facts: { repeatable: true, relations: [key] } };
  }

  /** Whether a test's latest result was a pass that must still hold. */
  async passedBefore(connection: Connection, testId: string, evidence: Evidence): Promise<boolean> {
    const latest = `select unique_id, arg_max_null(fingerprint, tested_at) from ${stateTable("test_results")} where status <> 'skipped' group by 1`;
    this.#passes ??= connection.aside(async (other) => new Map((await other.read(latest)).rows as [string, string][]));
    return (await this.#passes).get(testId) === evidence.fingerprint && !(await this.doubt(connection, evidence));
  }

  /** Why equal fingerprints do not prove equal results, if they do not. */
  async doubt(
    connection: Connection,
    evidence: Evidence,
    alsoKnown: readonly string[] = [],
  ): Promise<string | undefined> {
    if (evidence.flaw !== undefined) return evidence.flaw;
    const facts = await this.#stored(connection);
    let own = evidence.facts ?? facts.get(evidence.sqlHash);
    if (own === undefined) {
      [own] = await this.#analyser.factsOf(connection, [evidence.sql]);
      this.note(evidence);
    }
    return this.#doubtOf(own, evidence.reads, alsoKnown, facts);
  }

  /** This SQL was run, so a later run may want its facts. They are worked out together at the end, which is far cheaper. */
  note({ sqlHash, sql }: Evidence): void {
    this.#unanalysed.set(sqlHash, sql);
  }

  noteBuilt(node: Node, evidence: Evidence): void {
    this.note(evidence);
    this.#built.set(node, evidence.sqlHash);
  }

  /** What the SQL of each node that was built names. It is known once `remember` has run. */
  async reads(): Promise<Reads[]> {
    const facts = await this.#facts;
    return Array.from(this.#built, ([node, hash]) => ({ node, relations: facts?.get(hash)?.relations ?? [] }));
  }

  /** A relation was written, so what views over it show may have changed. */
  invalidate(): void {
    this.#viewTokens.clear();
    this.#viewDoubts.clear();
  }

  async remember(connection: Connection): Promise<string[]> {
    if (this.#unanalysed.size === 0) return [];
    const known = await this.#stored(connection);
    const fresh = [...this.#unanalysed].filter(([hash]) => !known.has(hash));
    const facts = await this.#analyser.factsOf(
      connection,
      fresh.map(([, sql]) => sql),
    );
    const rows = fresh.map(([hash], index) => {
      const own = facts[index] as QueryFacts;
      known.set(hash, own);
      return { sql_hash: hash, repeatable: own.repeatable, relations: own.relations };
    });
    return insertRows("query_facts", rows);
  }

  #stored(connection: Connection): Promise<Map<string, QueryFacts>> {
    this.#facts ??= connection
      .aside((other) => other.query<QueryFacts & { sql_hash: string }>(`from ${stateTable("query_facts")}`))
      .then((rows) => new Map(rows.map((row) => [row.sql_hash, row])));
    return this.#facts;
  }

  /** Changes whenever what the relation shows may have. A view shows its parents as they are now, by the definition that is stored. */
  #token(key: string | null): string {
    const { builds, catalog } = this.reader.workspace;
    const build = key === null ? undefined : builds.get(key);
    if (key === null || build === undefined || !catalog.has(key)) return "unknown";
    const own = `${key}@${Math.max(build.changedIn, build.details.doubtedIn ?? 0)}`;
    if (build.details.reads === undefined) return own;
    let token = this.#viewTokens.get(key);
    if (token === undefined) {
      // Views that were stored by different runs can form a loop.
      this.#viewTokens.set(key, own);
      token = digest(
        own,
        build.details.reads.map((parent) => this.#token(parent)),
      );
      this.#viewTokens.set(key, token);
    }
    return token;
  }

  #doubtOf(
    own: QueryFacts | undefined,
    reads: Evidence["reads"],
    alsoKnown: readonly string[],
    facts: ReadonlyMap<string, QueryFacts>,
  ): string | undefined {
    if (!own?.repeatable) return "its SQL uses a clock, random values, files or a function that is not known to repeat";
    const stray = own.relations.find(
      (key) => !reads.includes(key) && !alsoKnown.includes(key) && key !== stateTable("file_log"),
    );
    if (stray !== undefined) return `it reads ${stray}, which is not a tracked input`;
    if (reads.includes(null)) return "it reads a source that tsmodel does not load";
    for (const key of reads) {
      const doubt = key === null ? undefined : this.#inputDoubt(key, facts);
      if (doubt !== undefined) return doubt;
    }
    return undefined;
  }

  #inputDoubt(key: string, facts: ReadonlyMap<string, QueryFacts>): string | undefined {
    const { builds, catalog } = this.reader.workspace;
    const build = builds.get(key);
    if (build === undefined || !catalog.has(key)) return `tsmodel did not build ${key}`;
    const { reads, sqlHash = "", copies = {} } = build.details;
    if (reads === undefined) return undefined;
    if (!this.#viewDoubts.has(key)) {
      const doubt = `it reads the view ${key}, whose rows can change by themselves`;
      this.#viewDoubts.set(key, doubt);
      const known = Object.keys(copies).map((source) => catalog.key(copyRelation(key, source)));
      if (this.#doubtOf(facts.get(sqlHash), reads, known, facts) === undefined) this.#viewDoubts.set(key, undefined);
    }
    return this.#viewDoubts.get(key);
  }
}
