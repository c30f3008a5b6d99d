import type { Place } from "../../base/faults.ts";
import { Dict, type Value } from "../../jinja/index.ts";
import type { ConfigLayer, Package, Project, Values } from "../../project/project.ts";
import type { Pass, Reading } from "../context/context.ts";
import { quotePolicy, type RelationValue, relationValue } from "../context/relation.ts";
import { configJson } from "../json/config-json.ts";
import { nodeJson } from "../json/node-json.ts";
import type { AnyNode, Reference } from "../manifest.ts";
import { referenceText } from "../reference-text.ts";
import type { Use } from "./draft.ts";

/** The first render: it touches no warehouse, and notes the config and the inputs that a template asks for. */
export class RecordingPass implements Pass {
  readonly layers: ConfigLayer[] = [];
  readonly uses: Use[] = [];
  readonly macros = new Set<string>();
  readonly unknown = new Set<string>();
  /** Set while hooks and constraints are read. */
  aside = false;
  /** Set to follow the branches that only an incremental run takes. */
  pretendIncremental = false;
  askedIncremental = false;
  metUnsetVar = false;
  readonly package: Package;

  constructor(
    private readonly project: Project,
    owner: Package,
    /** The node as far as it is known, given the `config()` calls so far. */
    private readonly sketch: (layers: readonly ConfigLayer[], named: boolean) => AnyNode | undefined,
  ) {
    this.package = owner;
  }

  get incremental(): boolean {
    this.askedIncremental = true;
    return this.pretendIncremental;
  }

  model(): Values | undefined {
    const node = this.sketch(this.layers, true);
    return node && nodeJson(this.project, node);
  }

  config(): Values {
    const node = this.sketch(this.layers, false);
    return node ? configJson(node) : {};
  }

  configure(values: Values, place: Place): void {
    if (!this.aside && !this.pretendIncremental) this.layers.push({ values, place });
  }

  self(): RelationValue | undefined {
    const node = this.sketch(this.layers, true);
    if (!node || !("relation" in node)) return undefined;
    return relationValue(this.project, node.relation, { quote: quotePolicy(this.project, node) });
  }

  graph(): Value {
    return new Dict();
  }

  input(reference: Reference, place: () => Place): RelationValue {
    this.uses.push({ reference, place, aside: this.aside });
    const { schema } = this.project.target;
    const name = reference.kind === "ref" ? reference.name : reference.table;
    // Its real name is not known yet. Printed as a call, it comes right in a hook, which is rendered again.
    return relationValue(this.project, { schema, name }, { reference, sql: `{{ ${referenceText(reference)} }}` });
  }

  read(input: RelationValue, { kind }: Reading, place: () => Place): RelationValue {
    const { reference } = input.fields;
    if (reference) this.uses.push({ reference, place, reading: kind, aside: this.aside });
    return input;
  }

  noteMacro(id: string): void {
    this.macros.add(id);
  }

  noteUnknown(name: string): void {
    this.unknown.add(name);
  }

  noteUnsetVar(): void {
    this.metUnsetVar = true;
  }
}
