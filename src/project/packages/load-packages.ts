import type { ConfigPolicy } from "../config/check-layer.ts";
import { CONFIG_KEYS } from "../config/config-schema.ts";
import { inheritedLayers, readFolderDefaults, warnOfUnusedDefaults } from "../config/folder-defaults.ts";
import { type Scope, ValueRenderer } from "../files/render-values.ts";
import { isMapping, type Written } from "../files/written.ts";
import type { ConfigSection, FolderDefaults, Package, ProjectFile, Values } from "../project.ts";
import { docFinder, readDocsBlocks } from "../properties/docs-blocks.ts";
import { readProperties } from "../properties/read-properties.ts";
import type { Report } from "../report.ts";
import type { Settings } from "../settings/settings.ts";
import { type PackageFiles, readPackageFiles } from "./package-files.ts";

type Some<T> = readonly [T, ...T[]];

/** Reads the root project and the packages after it. `scope.vars` are those that overrule every file's. */
export function loadPackages(
  all: Some<Settings>,
  scope: Scope,
  report: Report,
): { packages: Some<Package>; policy: ConfigPolicy } {
  const [root] = all;
  const names = all.map(({ name }) => name);
  const found = all.map((settings) => ({ settings, files: readPackageFiles(settings, report) }));
  const hasMaterializations = found.some(({ files }) =>
    files.macros.some(({ text }) => /\{%[-+]?\s*materialization\s/.test(text)),
  );
  const policyOf = ({ dialect }: Settings) => ({
    kind: dialect,
    customConfigKeys: dialect === "dbt" || hasMaterializations,
  });
  const rendererOf = (settings: Settings, more: Partial<Scope> = {}) =>
    new ValueRenderer(
      { ...scope, vars: varsOf(settings, root, scope.vars), projectName: root.name, ...more },
      report,
      settings.dialect === "dbt",
    );
  const docs = new Map(
    found.map(({ settings, files }) => [settings.name, readDocsBlocks(files.markdown, rendererOf(settings), report)]),
  );

  const sourceOverrides = new Map<string, Written>();
  let rootDefaults: Package["folderDefaults"] | undefined;
  const packages = found.map(({ settings, files: { yaml, markdown: _, fixtures, ...files } }): Package => {
    const { name, dir, dialect, onRunStart, onRunEnd } = settings;
    const policy = policyOf(settings);
    const renderer = rendererOf(settings, { doc: docFinder(name, docs) });
    const folderDefaults = folderDefaultsOf(settings, files, names, policy, report);
    rootDefaults ??= folderDefaults;
    const sourceDefaults = (path: readonly string[]) =>
      inheritedLayers(folderDefaults, rootDefaults ?? folderDefaults, "sources", [name, ...path]);
    return {
      name,
      dir,
      vars: varsOf(settings, root, scope.vars),
      ...files,
      docs: [...(docs.get(name)?.values() ?? [])],
      properties: readProperties(
        name,
        yaml,
        { dialect, policy, report, renderer, secrets: scope.secrets, fixtures, sourceDefaults },
        sourceOverrides,
      ),
      folderDefaults,
      onRunStart,
      onRunEnd,
    };
  }) as unknown as Some<Package>;

  for (const section of ["models", "seeds"] as const) {
    const fqns = packages.flatMap((owner) => owner[section].map((file) => [owner.name, ...file.folders, file.name]));
    const versioned = packages.flatMap((owner) => (section === "models" ? versionedFqns(owner) : []));
    warnOfUnusedDefaults(packages[0].folderDefaults[section], [...fqns, ...versioned], section, report);
  }
  return { packages, policy: policyOf(root) };
}

/** A version's `fqn` ends in the model's name and `v2`, whatever its file is called. */
function versionedFqns({ name: owner, models, properties }: Package): string[][] {
  return properties.models.flatMap(({ name, versions }) =>
    versions.flatMap(({ v, definedIn }) =>
      models
        .filter((file) => [definedIn, `${name}_v${v}`, name].includes(file.name))
        .map((file) => [owner, ...file.folders, name, `v${v}`]),
    ),
  );
}

/** From the weakest: the package's own, the root project's, then the target's and `--vars`. In each file, those under the package's name win. */
function varsOf(own: Settings, root: Settings, overriding: Values): Values {
  const seenFrom = ({ vars }: Settings) => {
    const scoped = Object.hasOwn(vars, own.name) ? vars[own.name] : undefined;
    // As in dbt, a package's block is also a var itself, and some packages read it whole.
    return { ...vars, ...(isMapping(scoped) && scoped) };
  };
  return { ...seenFrom(own), ...seenFrom(root), ...overriding };
}

function folderDefaultsOf(
  { name, dialect, defaults }: Settings,
  { models, seeds, snapshots }: Pick<PackageFiles, "models" | "seeds" | "snapshots">,
  packageNames: readonly string[],
  policy: ConfigPolicy,
  report: Report,
) {
  const files: Partial<Record<ConfigSection, readonly ProjectFile[]>> = { models, seeds, snapshots };
  const read = (section: ConfigSection): FolderDefaults => {
    const written = defaults[section];
    if (!written?.isSet) return { children: new Map() };
    const tree = readFolderDefaults(written, { section, policy, report, files: files[section] ?? [] });
    if (dialect === "dbt") return tree;
    // A native project leaves out the level that names it. A key that names an installed package is that package's.
    const isPackage = ([key]: readonly [string, unknown]) => key !== name && packageNames.includes(key);
    const own = { layer: tree.layer, children: new Map([...tree.children].filter((child) => !isPackage(child))) };
    return { children: new Map([[name, own], ...[...tree.children].filter(isPackage)]) };
  };
  const sections = Object.keys(CONFIG_KEYS) as ConfigSection[];
  return Object.fromEntries(sections.map((section) => [section, read(section)])) as Package["folderDefaults"];
}
