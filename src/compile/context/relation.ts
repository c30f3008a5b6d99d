import {
  type Call,
  Dict,
  defineFunction,
  HostObject,
  hostFunction,
  hostObject,
  str,
  TemplateFault,
  truthy,
  typeName,
  type Value,
} from "../../jinja/index.ts";
import type { Project } from "../../project/project.ts";
import { quoteName, type Relation } from "../../warehouse/sql-text.ts";
import { CTE_PREFIX } from "../default-names.ts";
import type { AnyNode, Reference } from "../manifest.ts";
import { optionalText } from "./arguments.ts";

const PARTS = ["database", "schema", "identifier"] as const;
type Part = (typeof PARTS)[number];
type Policy = Readonly<Record<Part, boolean>>;
const ALL: Policy = { database: true, schema: true, identifier: true };

interface RelationFields extends Readonly<Partial<Record<Part, string>>> {
  readonly type?: string;
  readonly include?: Policy;
  readonly quote?: Policy;
  /** What it prints in place of its name: a CTE's name, a subquery or a file reader. */
  readonly sql?: string;
  /** The `ref()` or `source()` that gave it. */
  readonly reference?: Reference;
}

/** dbt's Relation: a name in three parts, any of which may be left out or unquoted. */
export class RelationValue extends HostObject {
  readonly typeName = "Relation";
  // Packages tell a relation by `is mapping` and its `metadata`.
  override readonly isMapping = true;

  constructor(readonly fields: RelationFields) {
    super();
  }

  with(changes: RelationFields): RelationValue {
    return new RelationValue({ ...this.fields, ...changes });
  }

  override str(): string {
    const { sql, include = ALL, quote = ALL } = this.fields;
    if (sql !== undefined) return sql;
    const names: string[] = [];
    for (const part of PARTS) {
      const name = this.fields[part];
      if (name !== undefined && include[part]) names.push(quote[part] ? quoteName(name) : name);
    }
    return names.join(".");
  }

  override repr(): string {
    return `<DuckDBRelation ${this.str()}>`;
  }

  override hashKey(): string {
    return `relation:${this.str()}`;
  }

  override equals(other: Value): boolean {
    return other instanceof RelationValue && other.str() === this.str();
  }

  override item(key: Value): Value | undefined {
    return typeof key === "string" ? this.attribute(key) : undefined;
  }

  override attribute(name: string): Value | undefined {
    const { fields } = this;
    switch (name) {
      case "database":
      case "schema":
      case "identifier":
      case "type":
        return fields[name] ?? null;
      case "name":
      case "table":
        return fields.identifier ?? null;
      case "is_table":
      case "is_view":
      case "is_cte":
      case "is_materialized_view":
      case "is_function":
        return fields.type === name.slice(3);
      case "can_be_renamed":
      case "can_be_replaced":
        return false;
      case "path":
        return Dict.of(Object.fromEntries(PARTS.map((part) => [part, fields[part] ?? null])));
      case "include_policy":
        return Dict.of(fields.include ?? ALL);
      case "quote_policy":
        return Dict.of(fields.quote ?? ALL);
      case "metadata":
        return Dict.of({ type: "DuckDBRelation" });
      default:
        return this.#method(name) ?? relationClass.attribute(name);
    }
  }

  #method(name: string): Value | undefined {
    const { fields } = this;
    const method = (body: (call: Call) => Value) => hostFunction(name, body);
    switch (name) {
      case "render":
      case "render_limited":
        return method(() => this.str());
      case "get":
        return method(({ args: [key = null, fallback = null] }) => this.item(key) ?? fallback);
      case "include":
      case "quote":
        return method((call) => this.with({ [name]: policy(fields[name], partsOf(call)) }));
      case "incorporate":
      case "replace":
        return method(({ kwargs }) => new RelationValue(incorporate(fields, new Dict(kwargs))));
      case "replace_path":
        return method((call) => new RelationValue(withPath(fields, partsOf(call))));
      case "without_identifier":
        return method(() => new RelationValue(withPath(fields, Dict.of({ identifier: null }))));
      case "matches":
        return method((call) =>
          partsOf(call)
            .entries()
            .every(([part, wanted]) => wanted === null || sameName(fields[part as Part], str(wanted))),
        );
      case "information_schema":
      case "information_schema_only":
        // DuckDB has one information schema for all its databases.
        return method(({ args: [view] }) => {
          const sql = ["information_schema", optionalText(view)].filter(Boolean).join(".");
          return new RelationValue({ database: fields.database, identifier: "information_schema", sql });
        });
      default:
        return undefined;
    }
  }
}

/** `api.Relation`. */
export const relationClass: HostObject = hostObject("Relation", {
  create: defineFunction("create", ["database?", "schema?", "identifier?", "type?", "**"], (values) => {
    const [database, schema, identifier, type] = [values[0], values[1], values[2], values[3]].map(optionalText);
    return new RelationValue(incorporate({ database, schema, identifier, type }, new Dict(values[4])));
  }),
  add_ephemeral_prefix: defineFunction("add_ephemeral_prefix", ["name"], ([name]) => CTE_PREFIX + str(name)),
  quoted: defineFunction("quoted", ["identifier"], ([name]) => quoteName(str(name))),
  get_default_quote_policy: hostFunction("get_default_quote_policy", () => Dict.of(ALL)),
  get_default_include_policy: hostFunction("get_default_include_policy", () => Dict.of(ALL)),
  Table: "table",
  View: "view",
  CTE: "cte",
  External: "external",
  MaterializedView: "materialized_view",
});

/** A native project leaves out its own database, so that its views survive a renamed file. */
export function relationValue(project: Project, relation: Relation, more: RelationFields = {}): RelationValue {
  const database = relation.database ?? project.target.database;
  const named = project.kind === "dbt" || database !== project.target.database;
  const include = named ? ALL : { ...ALL, database: false };
  return new RelationValue({ database, schema: relation.schema, identifier: relation.name, include, ...more });
}

/** The parts of a node's name that `ref()`, `source()` and `this` quote. As in dbt, the project's `quoting` passes sources by. */
export function quotePolicy({ kind, quoting }: Project, node: AnyNode): Policy | undefined {
  if (kind === "native") return undefined;
  const written = node.kind === "source" ? node.quoting : quoting;
  const quotes = (part: Part) => written[part] !== false;
  return { database: quotes("database"), schema: quotes("schema"), identifier: quotes("identifier") };
}

export function asRelation(value: Value | undefined, what: string): RelationValue {
  if (value instanceof RelationValue) return value;
  throw new TemplateFault(
    `${what} takes a relation, not ${typeName(value ?? null)}.`,
    "Pass it ref(), source(), this or api.Relation.create(), with no quotes or braces around.",
  );
}

function sameName(a: string | undefined, b: string): boolean {
  return a?.toLowerCase() === b.toLowerCase();
}

function partsOf({ args, kwargs }: Call): Dict {
  return new Dict([...args.slice(0, 3).map((value, index): [Value, Value] => [PARTS[index] ?? "", value]), ...kwargs]);
}

function policy(current: Policy = ALL, changes: Value | undefined): Policy {
  if (!(changes instanceof Dict)) return current;
  const pick = (part: Part) => truthy(changes.get(part) ?? current[part]);
  return { database: pick("database"), schema: pick("schema"), identifier: pick("identifier") };
}

/** Under another name it no longer stands for a node. */
function withPath(fields: RelationFields, path: Value | undefined): RelationFields {
  if (!(path instanceof Dict) || path.size === 0) return fields;
  const pick = (part: Part) => (path.has(part) ? optionalText(path.get(part)) : fields[part]);
  const { type, include = ALL, quote } = fields;
  const database = pick("database");
  return {
    database,
    schema: pick("schema"),
    identifier: pick("identifier"),
    type,
    include: database === fields.database ? include : { ...include, database: true },
    quote,
  };
}

function incorporate(fields: RelationFields, changes: Dict): RelationFields {
  const moved = withPath(fields, changes.get("path"));
  return {
    ...moved,
    type: changes.has("type") ? optionalText(changes.get("type")) : fields.type,
    include: policy(moved.include, changes.get("include_policy")),
    quote: policy(moved.quote, changes.get("quote_policy")),
  };
}
