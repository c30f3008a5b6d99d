import { quoteName, quoteValue } from "./sql-text.ts";
import type { Attachment, Setting, Target } from "./target.ts";

/** Extensions that a secret of each type needs; DuckDB would otherwise try to download them by itself. */
const SECRET_EXTENSIONS: Readonly<Record<string, string>> = {
  s3: "httpfs",
  r2: "httpfs",
  gcs: "httpfs",
  azure: "azure",
  postgres: "postgres_scanner",
};

export function secretExtensions({ secrets }: Target): string[] {
  return secrets.flatMap(({ type }) => SECRET_EXTENSIONS[String(type).toLowerCase()] ?? []);
}

/** Always temporary: a persistent secret is written in clear to disk, or uploaded to the account. */
export function secretStatements({ secrets }: Target): string[] {
  return secrets.map(({ name, persistent: _never, ...options }, index) => {
    return `create or replace temporary secret ${quoteName(String(name ?? `tsmodel_${index}`))} (${optionList(options)})`;
  });
}

export function attachStatement({ path, alias, options }: Attachment): string {
  const list = optionList(options);
  return `attach ${quoteValue(path)}${alias === undefined ? "" : ` as ${quoteName(alias)}`}${list && ` (${list})`}`;
}

/** What each new connection runs: the database, zone and settings are all per connection. */
export function sessionStatements({ database, timezone, settings, searchPath }: Target): string[] {
  const all = { timezone, ...(searchPath !== undefined && { file_search_path: searchPath }), ...settings };
  return [
    `use ${quoteName(database)}`,
    "set enable_progress_bar = true",
    "set enable_progress_bar_print = false",
    ...Object.entries(all).map(([name, value]) => `set ${quoteName(name)} = ${quoteValue(value)}`),
  ];
}

function optionList(options: Readonly<Record<string, Setting | readonly string[]>>): string {
  return Object.entries(options)
    .map(([name, value]) => `${quoteName(name.toLowerCase())} ${quoteValue(value)}`)
    .join(", ");
}
