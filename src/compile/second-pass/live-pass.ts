import { at, invalid, type Place } from "../../base/faults.ts";
import { remembered } from "../../base/remembered.ts";
import { fromJs, type Value } from "../../jinja/index.ts";
import type { Package, Values } from "../../project/project.ts";
import type { Live, Pass, Reading } from "../context/context.ts";
import { quotePolicy, RelationValue, relationValue } from "../context/relation.ts";
import { CTE_PREFIX } from "../default-names.ts";
import { InputIndex } from "../input-index.ts";
import { configJson } from "../json/config-json.ts";
import { graphJson } from "../json/graph-json.ts";
import { nodeJson } from "../json/node-json.ts";
import type { AnyNode, Manifest, ModelNode, Reference, SourceNode } from "../manifest.ts";
import { referenceText } from "../reference-text.ts";
import type { InputNode } from "../runtime.ts";

/** What a node's render shares with those of the ephemeral models that it inlines. */
export interface Shared extends Live {
  readonly manifest: Manifest;
  /** The node whose turn it is. */
  readonly consumer: AnyNode | undefined;
  /** A word to stand for an input until `complete` fills it in. */
  standIn(input: ModelNode | SourceNode): string;
}

const indexes = new WeakMap<Manifest["nodes"], InputIndex>();
const graphs = new WeakMap<Manifest["nodes"], Value>();

/** The second render: inputs have their real names, and the warehouse is at hand. */
export class LivePass implements Pass {
  readonly package: Package;
  #set: Values = {};

  constructor(
    readonly live: Shared,
    private readonly node: AnyNode | undefined,
    /** Fields of `model` that only this render knows. */
    private readonly moreFields: Values = {},
  ) {
    const { packages } = live.manifest.project;
    this.package = packages.find(({ name }) => name === node?.package) ?? packages[0];
  }

  /** In a native project an ephemeral model is a part of the model that inlines it. In dbt it is never incremental. */
  get incremental(): boolean {
    const { runtime, manifest, consumer } = this.live;
    const overridden = runtime.overrides?.macros.is_incremental;
    if (overridden !== undefined) return Boolean(overridden);
    return runtime.incremental && (this.node === consumer || manifest.project.kind === "native");
  }

  model(): Values | undefined {
    const { manifest, runtime } = this.live;
    const batch = runtime.batch && {
      id: runtime.batch.id,
      event_time_start: runtime.batch.start,
      event_time_end: runtime.batch.end,
    };
    return this.node && { ...nodeJson(manifest.project, this.node), batch: batch ?? null, ...this.moreFields };
  }

  config(): Values {
    return { ...(this.node && configJson(this.node)), ...this.#set };
  }

  configure(values: Values): void {
    this.#set = { ...this.#set, ...values };
  }

  self(): RelationValue | undefined {
    const { node } = this;
    const { manifest, runtime, consumer } = this.live;
    const { project } = manifest;
    if (!node) return undefined;
    if (!("relation" in node)) return relationValue(project, { schema: project.target.schema, name: node.name });
    const quote = quotePolicy(project, node);
    if (node === consumer)
      return relationValue(project, node.relation, { quote, sql: runtime.self ?? this.#sourceSql(node) });
    if (project.kind === "dbt" || consumer?.kind !== "model") return relationValue(project, node.relation, { quote });
    return relationValue(project, consumer.relation, { sql: runtime.self });
  }

  graph(): Value {
    const { manifest } = this.live;
    return remembered(graphs, manifest.nodes, () => fromJs(graphJson(manifest)));
  }

  input(reference: Reference, place: () => Place): RelationValue {
    const { manifest, runtime } = this.live;
    const target = this.#find(reference, place);
    const ephemeral = target.kind === "model" && target.config.materialized === "ephemeral";
    const sql = runtime.substitute?.(target) ?? (ephemeral ? this.live.standIn(target) : this.#sourceSql(target));
    if (ephemeral && manifest.project.kind === "dbt")
      return new RelationValue({ identifier: CTE_PREFIX + target.relation.name, reference, sql, type: "cte" });
    const quote = quotePolicy(manifest.project, target);
    return relationValue(manifest.project, target.relation, {
      reference,
      quote,
      sql,
      type: ephemeral ? "cte" : undefined,
    });
  }

  async read(input: RelationValue, reading: Reading, place: () => Place): Promise<RelationValue> {
    const { runtime } = this.live;
    const { reference } = input.fields;
    if (!reference) return input;
    const target = this.#find(reference, place);
    const giving = (sql: string) => input.with({ sql, reference: undefined, type: undefined });
    if (reading.kind === "as_of") return giving(await runtime.asOf(target, reading.at));
    if (reading.kind === "stream") {
      this.#checkStream(target, place);
      return giving(await runtime.stream(target, reading.partitions));
    }
    if (target.kind !== "model") throw invalid("loaded_files() takes a model.", at(place()));
    return giving(await runtime.loadedFiles(target));
  }

  #sourceSql(node: AnyNode): string | undefined {
    if (node.kind !== "source") return undefined;
    return node.files ? this.live.standIn(node) : node.externalSql;
  }

  #find(reference: Reference, place: () => Place): InputNode {
    const { manifest } = this.live;
    const { node } = this;
    const index = remembered(indexes, manifest.nodes, () => new InputIndex(manifest.project, manifest.nodes.values()));
    const [target, tie] = index.find(reference, this.package.name);
    if (!target || tie) {
      const { message, hint } = index.explain(reference, this.package.name);
      throw invalid(message, { hint, ...at(place()) });
    }
    // An input that the DAG does not know of might not be built yet. dbt lets an unseen source pass, as nothing builds one.
    const ordered = node && node.kind !== "operation" && node.kind !== "source";
    const passes = target.kind === "source" && manifest.project.kind === "dbt";
    if (!ordered || passes || target.id === node.id || node.dependsOn.includes(target.id)) return target;
    throw invalid(
      `${referenceText(reference)} is only reached at run time, so "${node.name}" was not ordered after it.`,
      {
        ...at(place()),
        hint: `Add this line to the top of the file: -- depends_on: {{ ${referenceText(reference)} }}`,
      },
    );
  }

  /** The first render checks that a stream is allowed, so one that it missed must not get through. */
  #checkStream(target: InputNode, place: () => Place): void {
    const { node } = this;
    if (node?.kind === "model" ? node.streams.includes(target.id) : node?.kind !== "snapshot") return;
    throw invalid("This stream() is only reached at run time, so tsmodel could not plan for it.", {
      ...at(place()),
      hint: "Call stream() outside `if execute` and any branch that depends on a query.",
    });
  }
}
