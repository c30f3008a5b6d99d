import { digest } from "../../base/hash.ts";
import { type FileSource, readingRules } from "../../ingest/file-source.ts";
import { type LoadedFile, planLoad, type SourceFile } from "../../ingest/plan-load.ts";
import type { Connection } from "../../warehouse/connection.ts";
import { quoteValue } from "../../warehouse/sql-text.ts";
import { insertRows } from "../state/insert-rows.ts";
import { stateTable } from "../state/schema.ts";
import type { Workspace } from "../workspace.ts";

export interface Listing {
  readonly files: readonly SourceFile[];
  /** Of the files' paths and content, and of how they are read. */
  readonly digest: string;
}

/** All the files of each source, listed once a run, so that every model and test that reads them whole sees the same. */
export class SourceListings {
  readonly #listings = new Map<string, Promise<Listing>>();
  readonly #rehashed = new Map<string, readonly SourceFile[]>();

  constructor(private readonly workspace: Workspace) {}

  of(source: FileSource, connection: Connection, partitions?: Readonly<Record<string, string>>): Promise<Listing> {
    if (partitions) return this.#list(source, connection, partitions);
    const listing = this.#listings.get(source.label) ?? this.#list(source, connection);
    this.#listings.set(source.label, listing);
    return listing;
  }

  /** Statements that save the next run from hashing the same files. */
  remember(): string[] {
    return [...this.#rehashed].flatMap(([source, files]) => [
      `delete from ${stateTable("file_hashes")} where source = ${quoteValue(source)}`,
      ...insertRows(
        "file_hashes",
        files.map(({ path, size, stamp, hash }) => ({ source, path, size, stamp, hash })),
      ),
    ]);
  }

  async #list(
    source: FileSource,
    connection: Connection,
    partitions?: Readonly<Record<string, string>>,
  ): Promise<Listing> {
    const known = await this.#knownHashes(source, connection);
    const { files } = await planLoad(source, known, { mode: "all", partitions, context: this.workspace.files });
    const stamps = new Map(known.map(({ path, stamp }) => [path, stamp]));
    if (!partitions && files.some(({ path, stamp }) => stamps.get(path) !== stamp))
      this.#rehashed.set(source.label, files);
    return {
      files,
      digest: digest(
        readingRules(source),
        files.map(({ path, hash }) => [path, hash]),
      ),
    };
  }

  async #knownHashes(source: FileSource, connection: Connection): Promise<LoadedFile[]> {
    if (!this.workspace.meta) return [];
    const from = (table: "file_hashes" | "file_log", rank: string) =>
      `select path, size, stamp, hash, ${rank} as rank from ${stateTable(table)} where source = ${quoteValue(source.label)}`;
    return connection.query(
      `select distinct on (path) * exclude (rank) from (${from("file_hashes", "null")} union all ${from("file_log", "load_id")}) order by rank desc nulls first`,
    );
  }
}
