import { failed } from "../../base/faults.ts";
import { counted, listed } from "../../base/wording.ts";
import type { ModelNode, SourceNode } from "../../compile/manifest.ts";
import type { InputNode } from "../../compile/runtime.ts";
import { planLoad, type SourceFile } from "../../ingest/plan-load.ts";
import { findColumn } from "../../warehouse/column-names.ts";
import type { Column } from "../../warehouse/connection.ts";
import { relationSql } from "../../warehouse/sql-text.ts";
import { nodeById } from "../nodes.ts";
import type { Build } from "../state/builds.ts";
import {
  type ConsumedFile,
  type ConsumedLoad,
  clearCheckpoint,
  consumedFiles,
  consumedLoads,
  forgetFiles,
  restampFiles,
} from "../state/checkpoints.ts";
import { insertRows } from "../state/insert-rows.ts";
import { type NodeInputs, type Reader, viewName } from "./node-inputs.ts";
import { filesOf, type OpenedFiles } from "./open-files.ts";

type Partitions = Readonly<Record<string, string>>;

/** The streams of one incremental model during one build: what is new in each, and the checkpoint that commits with the rows. */
export class Streams {
  /** Files whose earlier rows give way to those being read. */
  readonly reloaded: ConsumedFile[] = [];
  readonly sourceColumns: Record<string, readonly Column[]>;
  /** A cap on files per load left some for another step. */
  backlog = false;
  #files: readonly ConsumedFile[] = [];
  #loads: readonly ConsumedLoad[] = [];
  #fromScratch = false;
  readonly #key: string;
  readonly #opened = new Map<string, string>();
  readonly #openedIds = new Set<string>();
  readonly #newFiles: { source: string; files: readonly SourceFile[]; opened: OpenedFiles }[] = [];
  readonly #newLoads: ConsumedLoad[] = [];
  readonly #restamps: string[] = [];
  readonly #parentLoads = new Map<string, Map<number, number>>();

  private constructor(
    private readonly reader: Reader,
    private readonly inputs: NodeInputs,
    private readonly node: ModelNode,
    previous: Build | undefined,
  ) {
    this.#key = reader.workspace.catalog.key(node.relation);
    this.sourceColumns = { ...previous?.details.sourceColumns };
  }

  static async read(
    reader: Reader,
    inputs: NodeInputs,
    node: ModelNode,
    previous: Build | undefined,
  ): Promise<Streams> {
    const streams = new Streams(reader, inputs, node, previous);
    if (previous?.details.streams) {
      streams.#files = await consumedFiles(inputs.connection, streams.#key);
      streams.#loads = await consumedLoads(inputs.connection, streams.#key);
    }
    return streams;
  }

  /** Why the rows that the model took from another model no longer stand, if that is so. */
  async outdated(): Promise<string | undefined> {
    const parents = this.#parents();
    for (const { input, generation, loadId, rows } of this.#loads) {
      const parent = parents.get(input);
      if (!parent) {
        // A parent under a new name holds the same loads, which would be added a second time.
        if (parents.size > 0) return `it no longer streams ${input}`;
        continue;
      }
      if (this.reader.deferred?.has(parent.id)) continue;
      if (this.#generationOf(input) !== generation) return `${parent.name} was reloaded, restored or refreshed`;
      const left = (await this.#loadsOf(parent)).get(loadId) ?? 0;
      // A model that may never be rebuilt keeps what its parent has since let go.
      if (left > rows || (left < rows && this.node.config.full_refresh !== false))
        return `the rows of load ${loadId} in ${parent.name} have changed`;
    }
    return undefined;
  }

  /** The model is being rebuilt, so everything is new to it. */
  startOver(): void {
    this.#fromScratch = true;
    for (const source of Object.keys(this.sourceColumns)) delete this.sourceColumns[source];
  }

  /** Rows that the model took from a parent, and that SQL other than the parent's own has since deleted there. */
  async deletedUpstream(): Promise<{ parent: string; rows: number } | undefined> {
    for (const [key, parent] of this.#parents()) {
      const taken = this.#loads.filter(
        ({ input, generation }) => input === key && generation === this.#generationOf(key),
      );
      if (taken.length === 0 || this.reader.deferred?.has(parent.id)) continue;
      const left = await this.#loadsOf(parent);
      const rows = taken.reduce((sum, load) => sum + Math.max(0, load.rows - (left.get(load.loadId) ?? 0)), 0);
      if (rows > 0) return { parent: parent.name, rows };
    }
    return undefined;
  }

  async open(input: InputNode, partitions?: Partitions): Promise<string> {
    const name = viewName("stream", input.kind === "source" ? filesOf(input).label : input.id, partitions);
    const sql =
      this.#opened.get(name) ??
      (await (input.kind === "source" ? this.#openFiles(name, input, partitions) : this.#openModel(input)));
    this.#opened.set(name, sql);
    this.#openedIds.add(input.id);
    return sql;
  }

  /** The template streams, and none of its streams has anything new. */
  get drained(): boolean {
    return this.#opened.size > 0 && this.fileCount + this.reloaded.length === 0 && this.#newLoads.length === 0;
  }

  get used(): boolean {
    return this.#opened.size > 0;
  }

  get fileCount(): number {
    return this.#newFiles.reduce((count, { files }) => count + files.length, 0);
  }

  describe(): string {
    const paths = this.#newFiles.flatMap(({ files }) => files.map(({ path }) => path));
    if (paths.length > 0) return `${counted(paths.length, "file")} to load: ${listed(paths, 3)}`;
    return `${counted(
      this.#newLoads.reduce((rows, load) => rows + load.rows, 0),
      "new row",
    )} upstream`;
  }

  /** Statements worth running even when nothing is new. */
  get restamps(): readonly string[] {
    return this.#restamps;
  }

  async checkpoint(build: number): Promise<string[]> {
    const { id: runId, startedAt } = this.reader.workspace.manifest.invocation;
    const relation = this.#key;
    const unread = this.#fromScratch ? this.#streamed().find(({ id }) => !this.#openedIds.has(id)) : undefined;
    if (unread) {
      throw failed(
        `This model streams ${unread.name} only when it is incremental, so its second run would load those rows again.`,
        {
          hint: "Call stream() outside is_incremental(). On a first build or a full refresh it gives everything.",
        },
      );
    }
    const statements = this.#fromScratch
      ? clearCheckpoint(relation, build)
      : [...this.#restamps, ...forgetFiles(relation, this.reloaded, build)];
    for (const { source, files, opened } of this.#newFiles) {
      const counts = await opened.rowCounts();
      const load = { relation, source, load_id: opened.loadId, run_id: runId };
      const rows = files.map(({ path, size, hash, stamp }) => ({
        ...load,
        unique_id: this.node.id,
        path,
        size,
        hash,
        stamp,
        row_count: counts.get(path) ?? 0,
        loaded_at: startedAt,
        added_in: build,
      }));
      statements.push(...insertRows("loads", [load]), ...insertRows("file_log", rows));
    }
    const loads = this.#newLoads.map(({ input, generation, loadId, rows }) => ({
      relation,
      input,
      input_generation: generation,
      load_id: loadId,
      row_count: rows,
      added_in: build,
    }));
    return [...statements, ...insertRows("stream_log", loads)];
  }

  #streamed() {
    return this.node.streams.map((id) => nodeById(this.reader.workspace.manifest, id));
  }

  /** The models that it streams, by the key of their relation. */
  #parents(): Map<string, ModelNode> {
    const { catalog } = this.reader.workspace;
    return new Map(
      this.#streamed().flatMap((node) => (node.kind === "model" ? [[catalog.key(node.relation), node]] : [])),
    );
  }

  #generationOf(key: string): number {
    return this.reader.workspace.builds.get(key)?.generation ?? 0;
  }

  /** A source's consumed files, and those of any that the model no longer streams: renaming a source must not load it twice. */
  #ledger(node: SourceNode): ConsumedFile[] {
    const label = filesOf(node).label;
    const current = new Set(
      this.#streamed().map((input) => (input.kind === "source" ? input.files?.label : undefined)),
    );
    const inherited = this.#files.filter(({ source }) => !current.has(source));
    const own = this.#files.filter(({ source }) => source === label);
    return [...new Map([...inherited, ...own].map((file) => [file.path, file])).values()];
  }

  async #openFiles(name: string, node: SourceNode, partitions?: Partitions): Promise<string> {
    const source = filesOf(node);
    const ledger = this.#fromScratch ? [] : this.#ledger(node);
    const plan = await planLoad(source, ledger, { mode: "stream", partitions, context: this.reader.workspace.files });
    const opened = await this.inputs.files.open(name, source, plan.files, this.sourceColumns[source.label]);
    const reloaded = new Set(plan.reloaded);
    this.reloaded.push(...ledger.filter(({ path }) => reloaded.has(path)));
    this.#restamps.push(...restampFiles(this.#key, plan.restamped));
    this.sourceColumns[source.label] = opened.columns;
    this.backlog ||= plan.more;
    if (plan.files.length > 0) this.#newFiles.push({ source: source.label, files: plan.files, opened });
    return opened.view;
  }

  async #openModel(parent: InputNode): Promise<string> {
    const input = this.reader.workspace.catalog.key(parent.relation);
    const consumed = new Set(
      this.#fromScratch ? [] : this.#loads.filter((load) => load.input === input).map(({ loadId }) => loadId),
    );
    const generation = this.#generationOf(input);
    const fresh = [...(await this.#loadsOf(parent))].filter(([loadId]) => !consumed.has(loadId));
    this.#newLoads.push(...fresh.map(([loadId, rows]) => ({ input, generation, loadId, rows })));
    const filter = fresh.length === 0 ? "false" : `_load_id in (${fresh.map(([loadId]) => loadId).join(", ")})`;
    return consumed.size === 0 ? this.#sqlOf(parent) : `(select * from ${this.#sqlOf(parent)} where ${filter})`;
  }

  #sqlOf(parent: InputNode): string {
    return this.reader.deferred?.get(parent.id) ?? relationSql(parent.relation);
  }

  /** Rows per load. Counting, rather than keeping a high-water mark, also finds loads that arrive late or change. */
  async #loadsOf(parent: InputNode): Promise<Map<number, number>> {
    const known = this.#parentLoads.get(parent.id);
    if (known) return known;
    const { connection } = this.inputs;
    const refuse = (cause: string) =>
      failed(`stream(ref('${parent.name}')) tells new rows by their _load_id, but ${parent.name} ${cause}.`, {
        hint: `Select the _load_id of its file source in ${parent.name}, and rebuild it with --full-refresh.`,
      });
    if (!findColumn(await connection.describe(`from ${this.#sqlOf(parent)}`), "_load_id"))
      throw refuse("has no such column");
    const { rows } = await connection.read(
      `select _load_id::bigint, count(*) from ${this.#sqlOf(parent)} group by 1 order by 1`,
    );
    if (rows.some(([loadId]) => loadId === null)) throw refuse("has rows where that is null");
    const loads = new Map(rows as [number, number][]);
    this.#parentLoads.set(parent.id, loads);
    return loads;
  }
}
