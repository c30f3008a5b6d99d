import { TsmodelError } from "../base/faults.ts";
import type { Secrets } from "../base/secrets.ts";
import { type CommonOptions, loadManifest, withRecordedSession } from "./session.ts";

export interface RunOperationOptions extends CommonOptions {
  /** The macro's arguments, by name. */
  readonly args?: Readonly<Record<string, unknown>>;
}

/**
 * Calls a macro of the project or of a package, with the warehouse open for writing. Gives what the macro returned, or
 * else its text. As in dbt that text is not run: a macro runs SQL through `run_query` or `statement`.
 *
 * @example
 * await runOperation("archive_orders", { args: { before: "2024-01-01" } });
 */
export async function runOperation(macro: string, options: RunOperationOptions = {}): Promise<unknown> {
  const [manifest, { findMacro, runMacro }, { withInputs }] = await Promise.all([
    loadManifest(options, "run-operation"),
    import("../compile/render-node.ts"),
    import("../build/inputs/node-inputs.ts"),
  ]);
  // A mistyped name should not open the warehouse, nor end the reuse of its models.
  findMacro(manifest, macro);
  const { args = {} } = options;
  return withRecordedSession(manifest, options, { arguments: { macro, args }, writesAnywhere: true }, (session) =>
    withInputs(session, session.connection, async (inputs) => {
      try {
        return withoutSecrets(await runMacro(manifest, macro, args, inputs.runtime()), manifest.project.secrets);
      } catch (error) {
        // It may have changed the warehouse by now, so this is failed work and not a wrong command.
        throw error instanceof TsmodelError ? new TsmodelError("failed", error.faults) : error;
      }
    }),
  );
}

function withoutSecrets(value: unknown, secrets: Secrets): unknown {
  if (typeof value === "string") return secrets.redact(value);
  if (Array.isArray(value)) return value.map((item) => withoutSecrets(item, secrets));
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutSecrets(item, secrets)]));
}
