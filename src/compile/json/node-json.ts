import { posix, relative } from "node:path";
import type { ColumnProperties, Constraint, Project, Values } from "../../project/project.ts";
import { type Relation, relationSql } from "../../warehouse/sql-text.ts";
import { checksumOf } from "../checksums.ts";
import type { AnyNode, DataTestNode, SourceNode, UnitTestNode } from "../manifest.ts";
import { modelArgument } from "../reference-text.ts";
import { configJson, DEFAULT_DOCS, freshnessJson } from "./config-json.ts";

type Fields = Record<string, unknown>;

/**
 * A node with dbt's field names, for `model` and `graph` in templates and for manifest.json.
 * Fields are added to one object: spreading the parts together took several times as long.
 */
export function nodeJson(project: Project, node: AnyNode): Values {
  const { config, place } = node;
  const original = withinPackage(project, node.package, place.file);
  const json: Fields = {
    unique_id: node.id,
    name: node.name,
    resource_type: node.kind,
    package_name: node.package,
    path: [...node.folders, posix.basename(original)].join("/"),
    original_file_path: original,
    fqn: node.fqn,
    description: node.description,
    config: configJson(node),
    unrendered_config: config.written,
    tags: node.tags,
    meta: config.meta,
    checksum: { name: node.checksum ? "sha256" : "none", checksum: node.checksum },
  };
  if (node.kind === "source") return Object.assign(json, relationFields(project, node), sourceFields(node, original));
  Object.assign(json, parentFields(node));
  if (node.kind === "unit_test") return Object.assign(json, unitTestFields(node));
  if (node.kind === "exposure") {
    const { type, label = null, maturity = null, url = null, owner } = node;
    return Object.assign(json, {
      type,
      label,
      maturity,
      url,
      owner: { email: owner?.email ?? null, name: owner?.name ?? null },
    });
  }
  const patch = node.propertiesPlace && withinPackage(project, node.package, node.propertiesPlace.file);
  const code = {
    alias: relationOf(project, node).name,
    group: config.written.group ?? null,
    docs: { ...DEFAULT_DOCS, ...(config.written.docs as Values) },
    patch_path: patch ? `${node.package}://${patch}` : null,
    raw_code: node.kind === "seed" ? "" : node.rawCode.trim(),
    build_path: null,
    compiled_path: null,
    doc_blocks: [],
    functions: [],
    language: node.kind === "model" ? node.language : "sql",
    contract: { enforced: config.contract.enforced, alias_types: true, checksum: null },
  };
  return Object.assign(json, relationFields(project, node), code, ownFields(project, node));
}

function relationOf({ target }: Project, node: AnyNode): Relation {
  return "relation" in node ? node.relation : { schema: target.schema, name: node.name };
}

function relationFields(project: Project, node: AnyNode): Fields {
  const { database = project.target.database, schema, name } = relationOf(project, node);
  return {
    database,
    schema,
    relation_name: hasRelation(node) ? relationSql({ database, schema, name }) : null,
    columns: "columns" in node ? Object.fromEntries(node.columns.map((one) => [one.name, columnJson(one)])) : {},
  };
}

function parentFields(node: AnyNode): Fields {
  const subject = node.kind === "test" ? node.generic?.subject : undefined;
  const refs: Fields[] = [];
  const sources = new Map<string, string[]>();
  for (const one of node.references) {
    if (one.kind === "source") sources.set(`${one.source}.${one.table}`, [one.source, one.table]);
    // Nobody wrote the package of a generic test's own model.
    else
      refs.push({
        name: one.name,
        package: (one !== subject && one.package) || null,
        version: versionJson(one.version),
      });
  }
  return {
    refs,
    sources: [...sources.values()],
    metrics: [],
    depends_on: { macros: node.macros, nodes: node.dependsOn },
  };
}

function sourceFields({ relation, freshness, files, externalSql, ...node }: SourceNode, path: string): Fields {
  return {
    path,
    identifier: relation.name,
    source_name: node.sourceName,
    source_description: node.sourceDescription,
    source_meta: {},
    loader: node.loader ?? "",
    quoting: { database: null, schema: null, identifier: null, column: null, ...node.quoting },
    loaded_at_field: freshness?.loadedAtField ?? null,
    loaded_at_query: freshness?.loadedAtQuery ?? null,
    freshness: freshnessJson({ freshness, config: node.config }),
    external: null,
    patch_path: null,
    ...(externalSql !== undefined && { relation_name: externalSql }),
    // Its `storage` may hold credentials.
    ...(files && { relation_name: null, location: files.location, checksum: readingChecksum(files) }),
  };
}

/** Of which files are read and how, for `state:modified`. Where they lie differs by target, and is left out. */
function readingChecksum(files: NonNullable<SourceNode["files"]>): Fields {
  const reading = { ...files, location: undefined, storage: undefined, place: undefined };
  return { name: "sha256", checksum: checksumOf(JSON.stringify(reading)) };
}

function unitTestFields({ checksum, model, given, expect, overrides }: UnitTestNode): Fields {
  const rows = (fixture: UnitTestNode["expect"]) =>
    fixture.kind === "sql" ? { rows: fixture.sql, format: "sql" } : { rows: fixture.rows, format: "dict" };
  return {
    checksum,
    model: model.split(".")[2],
    given: given.map(({ input, fixture }) => ({ input, ...rows(fixture) })),
    expect: rows(expect),
    overrides,
  };
}

function ownFields(project: Project, node: AnyNode): Values {
  switch (node.kind) {
    case "model":
      return {
        time_spine: node.timeSpine ?? null,
        access: node.config.written.access ?? "protected",
        constraints: node.constraints.map((one) => ({ ...constraintJson(one), columns: one.columns })),
        version: versionJson(node.version),
        latest_version: versionJson(node.latestVersion),
        deprecation_date: node.deprecationDate === undefined ? null : instant(node.deprecationDate),
      };
    case "seed":
      return { root_path: project.packages.find(({ name }) => name === node.package)?.dir };
    case "test":
      return node.generic ? genericFields(node, node.generic) : {};
    case "analysis":
      return { path: ["analysis", ...node.folders, posix.basename(node.place.file)].join("/") };
    case "operation":
      return { original_file_path: `./${posix.basename(node.place.file)}`, path: `hooks/${node.name}.sql` };
    default:
      return {};
  }
}

function genericFields({ relation }: DataTestNode, generic: NonNullable<DataTestNode["generic"]>): Values {
  const { name, namespace = null, subject, attachedTo } = generic;
  return {
    path: `${relation.name}.sql`,
    column_name: generic.arguments.column_name ?? null,
    file_key_name:
      subject.kind === "source" ? `sources.${subject.source}` : `${attachedTo.split(".")[0]}s.${subject.name}`,
    attached_node: subject.kind === "source" ? null : attachedTo,
    test_metadata: { name, kwargs: { ...generic.arguments, model: modelArgument(subject) }, namespace },
  };
}

function hasRelation(node: AnyNode): boolean {
  if (node.kind === "test") return node.config.test?.store_failures === true;
  return "relation" in node && node.config.materialized !== "ephemeral";
}

function instant(date: string): string {
  const moment = date.length === 10 ? `${date}T00:00:00` : date.replace(" ", "T");
  return /(Z|[+-]\d\d:\d\d)$/.test(moment) ? moment : `${moment}+00:00`;
}

function versionJson(version: string | undefined): string | number | null {
  if (version === undefined) return null;
  return String(Number(version)) === version ? Number(version) : version;
}

function columnJson({ name, description = "", meta, tags, data_type, constraints, quote }: ColumnProperties): Values {
  return {
    name,
    description,
    meta,
    data_type: data_type ?? null,
    constraints: constraints.map(constraintJson),
    quote: quote ?? null,
    config: { meta, tags },
    granularity: null,
    tags,
  };
}

function constraintJson({ type, name, expression, to, to_columns }: Constraint): Values {
  return {
    type,
    name: name ?? null,
    expression: expression ?? null,
    warn_unenforced: true,
    warn_unsupported: true,
    to: to ?? null,
    to_columns,
  };
}

/** dbt gives a package's files from the package's own folder. */
export function withinPackage({ name, dir, packages }: Project, packageName: string, file: string): string {
  const home = packageName === name ? undefined : packages.find((owner) => owner.name === packageName);
  if (!home) return file;
  const prefix = `${relative(dir, home.dir).replaceAll("\\", "/")}/`;
  return file.startsWith(prefix) ? file.slice(prefix.length) : posix.relative(`/${prefix}`, `/${file}`);
}
