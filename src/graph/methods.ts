import { invalid } from "../base/faults.ts";
import type { Linked } from "./graph.ts";
import { type Criterion, type Method, oneOf } from "./selector.ts";
import { hasWildcard, pathWildcard, wildcard } from "./wildcard.ts";

/** What selectors can ask of a node. A method matches no node that lacks its field. */
export interface Selectable extends Linked {
  /** dbt's resource type: `model`, `test`, `source` and so on. */
  readonly kind: string;
  readonly name: string;
  readonly package: string;
  readonly fqn: readonly string[];
  readonly tags: readonly string[];
  /** Relative to the project, with forward slashes. */
  readonly file: string;
  /** The YAML file that describes it. */
  readonly propertiesFile?: string | undefined;
  /** For a node of an installed package, its file from that package's folder. */
  readonly packageFile?: string | undefined;
  readonly sourceName?: string | undefined;
  /** For a generic test, such as `unique`. */
  readonly testName?: string | undefined;
  readonly version?: string | undefined;
  readonly latestVersion?: string | undefined;
  readonly config?: Readonly<Record<string, unknown>>;
}

/** The methods whose answer lies outside the nodes. */
type OutsideMethod = "selector" | "state" | "result" | "source_status";
type Test = (node: Selectable) => boolean;

const RESOURCE_TYPES = [
  ...["model", "seed", "snapshot", "test", "unit_test", "source", "exposure", "analysis"],
  ...["metric", "semantic_model", "saved_query", "function"],
];

export function findNodes(
  nodes: readonly Selectable[],
  criterion: Criterion & { readonly method: Exclude<Method, OutsideMethod> },
  project: { readonly name?: string | undefined; readonly dir?: string | undefined },
): Selectable[] {
  const { method, value } = criterion;
  if (method === "path") return findByPath(nodes, value, project.dir);
  const named = method === "package" && value === "this" ? (project.name ?? value) : value;
  return nodes.filter(testFor({ ...criterion, method, value: named }));
}

function testFor(criterion: Criterion & { readonly method: Exclude<Method, OutsideMethod | "path"> }): Test {
  const { method, value, keys, place } = criterion;
  const matches = wildcard(value);
  switch (method) {
    case "fqn":
      return fqnTest(value);
    case "tag":
      return (node) => node.tags.some(matches);
    case "file":
      return (node) => fileNames(node.file).some(matches);
    case "package":
      return (node) => matches(node.package);
    case "source":
      return dottedTest(criterion, 3, (node) => [node.package, node.sourceName ?? "", node.name]);
    case "exposure":
    case "unit_test":
    case "metric":
    case "semantic_model":
    case "saved_query":
    case "function":
      return dottedTest(criterion, 2, (node) => [node.package, node.name]);
    case "resource_type": {
      const kind = oneOf(value, RESOURCE_TYPES, "a resource type", place);
      return (node) => node.kind === kind;
    }
    case "test_name":
      return (node) =>
        node.kind === "unit_test" ? matches(node.name) : node.testName !== undefined && matches(node.testName);
    case "test_type": {
      const type = oneOf(value, ["generic", "singular", "data", "unit", "schema"], "a test type", place);
      if (type === "unit") return (node) => node.kind === "unit_test";
      return (node) =>
        node.kind === "test" && (type === "data" || (type === "singular") === (node.testName === undefined));
    }
    case "version": {
      const age = oneOf(value, ["latest", "prerelease", "old", "none"], "a kind of version", place);
      return (node) => node.kind === "model" && ageOf(node) === age;
    }
    case "group":
      return ({ config }) => typeof config?.group === "string" && matches(config.group);
    case "access": {
      const access = oneOf(value, ["public", "protected", "private"], "a level of access", place);
      return (node) => node.kind === "model" && (node.config?.access ?? "protected") === access;
    }
    case "config": {
      const caseless = keys.join() === "severity" || /^(true|false)$/i.test(value);
      const isWanted = (text: string) => (caseless ? text.toLowerCase() === value.toLowerCase() : text === value);
      return (node) => configValues(node, keys).some(isWanted);
    }
  }
}

/** A name, or the start of `package.folder.folder.name`, with or without the package. */
function fqnTest(value: string): Test {
  const parts = value.split(".");
  const wildFrom = parts.findIndex(hasWildcard);
  const plain = wildFrom < 0 ? parts : parts.slice(0, wildFrom);
  const matchesRest = wildcard(parts.slice(plain.length).join("."));
  const isStartOf = (path: readonly string[]) =>
    path.length >= parts.length &&
    plain.every((part, index) => part === path[index]) &&
    (wildFrom < 0 || matchesRest(path.slice(wildFrom).join(".")));
  const asVersion = parts.slice(-2).join("_");

  return ({ kind, fqn, version }) => {
    if (kind === "source") return false;
    const name = fqn.at(version === undefined ? -1 : -2) ?? "";
    if (name === value || (version !== undefined && fqn.slice(-2).join("_") === asVersion)) return true;
    if (parts.length === 1 && wildFrom === 0 && matchesRest(name)) return true;
    const path = fqn.join(".").split(".");
    return isStartOf(path) || isStartOf(path.slice(1));
  };
}

/** `source:taxi`, `source:taxi.trips`, `source:package.taxi.trips`; and `exposure:name`, `exposure:package.name`. */
function dottedTest(
  { method, value, text, place }: Criterion,
  most: number,
  namesOf: (node: Selectable) => string[],
): Test {
  const given = value.split(".");
  if (given.length > most) {
    const hint = `The longest form is ${method}:PACKAGE.${method === "source" ? "SOURCE.TABLE" : "NAME"}.`;
    throw invalid(`The selector "${text}" has too many parts`, { hint, place });
  }
  const tests = (given.length === most ? given : ["*", ...given]).map(wildcard);
  return (node) => node.kind === method && namesOf(node).every((name, index) => tests[index]?.(name) ?? true);
}

function findByPath(nodes: readonly Selectable[], value: string, projectDir: string | undefined): Selectable[] {
  const [path, root] = [value.replaceAll("\\", "/"), `${projectDir?.replaceAll("\\", "/")}/`];
  const isInside = projectDir !== undefined && `${path}/`.startsWith(root);
  if (!isInside && path.startsWith("/")) return [];
  const matches = pathWildcard(isInside ? path.slice(root.length) : path);
  // A YAML file stands for what it describes, but the folder that holds it does not.
  const isDescribedThere = (file: string | undefined) =>
    file !== undefined && matches(file) && !matches(file.slice(0, Math.max(0, file.lastIndexOf("/"))));
  const isThere: Test = (node) => matches(node.file) || isDescribedThere(node.propertiesFile);
  // As in dbt, a path that exists in the project also selects what a package keeps at the same path.
  if (!nodes.some(isThere)) return [];
  return nodes.filter((node) => isThere(node) || (node.packageFile !== undefined && matches(node.packageFile)));
}

/** A file's name, with and without its extension. */
export function fileNames(file: string): string[] {
  const name = file.slice(file.lastIndexOf("/") + 1);
  return [name, name.replace(/(\.model\.ts|\.[^.]*)$/, "")];
}

/** The value of a config key as text, or each of its values where it is a list. */
export function configValues(node: Selectable, keys: readonly string[]): string[] {
  const value = keys.reduce<unknown>(
    (owner, key) =>
      typeof owner === "object" && owner && Object.hasOwn(owner, key) ? Reflect.get(owner, key) : undefined,
    node.config,
  );
  return [value].flat().flatMap((item) => (item === undefined || typeof item === "object" ? [] : String(item)));
}

function ageOf({ version, latestVersion = version }: Selectable): string {
  if (version === undefined || latestVersion === undefined) return "none";
  if (version === latestVersion) return "latest";
  const apart = Number(version) - Number(latestVersion);
  return (Number.isNaN(apart) ? version > latestVersion : apart > 0) ? "prerelease" : "old";
}
