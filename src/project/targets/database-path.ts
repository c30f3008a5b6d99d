import { homedir } from "node:os";
import { resolve } from "node:path";

/** Where a database is, with any file's path made absolute. Servers, URLs and `:memory:` stay as they are. */
export function resolveDatabasePath(location: string, projectDir: string): string {
  const [prefix = ""] = /^((ducklake|sqlite|duckdb):)+/i.exec(location) ?? [];
  const rest = location.slice(prefix.length);
  // One letter before the colon is a Windows drive.
  if (/^([a-z][a-z0-9+.-]+|:memory):/i.test(rest)) return location;
  return prefix + resolve(projectDir, rest.replace(/^~(?=$|[\\/])/, homedir));
}

/** What a server is attached by is a connection string, not a path. */
export function attachedPath(path: string, type: unknown, projectDir: string): string {
  return /^(postgres|mysql|iceberg)/i.test(String(type)) ? path : resolveDatabasePath(path, projectDir);
}
