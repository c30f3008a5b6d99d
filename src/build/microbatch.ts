import { failed, invalid } from "../base/faults.ts";
import { digest } from "../base/hash.ts";
import type { ModelNode } from "../compile/manifest.ts";
import type { InputNode } from "../compile/runtime.ts";
import type { NodeConfig } from "../project/node-config.ts";
import type { Connection } from "../warehouse/connection.ts";
import { quoteName, quoteValue, relationSql } from "../warehouse/sql-text.ts";
import { codeDigest } from "./code-digest.ts";
import type { CommitStep } from "./commit-step.ts";
import { isEphemeral, type StoredNode } from "./nodes.ts";
import type { Lane, Run } from "./run-context.ts";
import { insertRows } from "./state/insert-rows.ts";
import { stateTable } from "./state/schema.ts";
import type { Workspace } from "./workspace.ts";

type Size = NonNullable<NodeConfig["batch_size"]>;

const MOST_BATCHES = 100_000;
const ID_LENGTH = { year: 4, month: 6, day: 8, hour: 11 } as const;

/** Reads an ISO date or timestamp, in UTC unless it has an offset. */
export function parseInstant(text: string, what: string): Date {
  const [, day, time = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/.exec(text.trim()) ?? [];
  const instant = new Date(`${day}T${time}${zone}`);
  if (Number.isNaN(instant.getTime()) || !new Date(`${day}T00:00Z`).toISOString().startsWith(`${day}`)) {
    throw invalid(`${what} is "${text}", which is not a date.`, {
      hint: "Write it as 2025-03-01 or 2025-03-01 12:00.",
    });
  }
  return instant;
}

/** The start of the batch that lies `offset` batches after the one that holds `instant`. */
function batchStart(instant: Date, size: Size, offset = 0): Date {
  const [year, month, day, hour] = [
    instant.getUTCFullYear(),
    instant.getUTCMonth(),
    instant.getUTCDate(),
    instant.getUTCHours(),
  ];
  const starts = {
    year: Date.UTC(year + offset, 0),
    month: Date.UTC(year, month + offset),
    day: Date.UTC(year, month, day + offset),
    hour: Date.UTC(year, month, day, hour + offset),
  };
  return new Date(starts[size]);
}

/**
 * A step for each batch that is due. The first step records the whole plan and each strikes itself off as it commits,
 * so a run that fails or is killed leaves the rest for the next one.
 */
export async function microbatchSteps({ run, connection }: Lane, node: ModelNode): Promise<CommitStep[]> {
  const { event_time, batch_size: size, begin, lookback, full_refresh } = node.config;
  if (event_time === undefined || size === undefined || begin === undefined)
    throw failed("A microbatch model needs event_time, batch_size and begin.");
  const { catalog, manifest } = run.workspace;
  const { eventTimeStart, eventTimeEnd, fullRefresh } = run.flags;
  const key = catalog.key(node.relation);
  const own = `relation = ${quoteValue(key)}`;
  const fresh = catalog.kindOf(node.relation) !== "table" || (full_refresh ?? fullRefresh ?? false);
  const now = manifest.invocation.startedAt;
  const plan = digest(eventTimeStart, eventTimeEnd, codeDigest(manifest, node));
  const { rows } = await connection.read(
    `select epoch_ms(batch_start), plan from ${stateTable("pending_batches")} where ${own}`,
  );
  const pending = fresh ? [] : (rows as [number, string][]);

  let from = parseInstant(eventTimeStart ?? begin, "begin");
  if (eventTimeStart === undefined && !fresh) {
    // Days on which nothing ran are caught up, not left as a hole. A restore or an outside write has no fingerprint.
    const lastRun = await connection.value<number | null>(
      `select epoch_ms(max(started_at)) from ${stateTable("builds")} join ${stateTable("runs")} using (run_id)
       where ${own} and fingerprint is not null and not contains(arguments, '"eventTimeStart"')`,
    );
    from = new Date(
      Math.max(
        from.getTime(),
        batchStart(new Date(Math.min(lastRun ?? Infinity, now.getTime())), size, -lookback).getTime(),
      ),
    );
  }
  const until = eventTimeEnd === undefined ? batchStart(now, size, 1) : parseInstant(eventTimeEnd, "--event-time-end");
  const resumes = eventTimeStart !== undefined && pending.some(([, by]) => by === plan);
  const due = new Set(pending.filter(([, by]) => eventTimeStart === undefined || by === plan).map(([start]) => start));
  for (let start = batchStart(from, size); !resumes && start < until; start = batchStart(start, size, 1)) {
    if (due.add(start.getTime()).size > MOST_BATCHES) {
      throw failed(`This would be more than ${MOST_BATCHES} batches.`, {
        hint: "Use a larger batch_size or a later begin.",
      });
    }
  }
  const starts = [...due].sort((a, b) => a - b).map((time) => new Date(time));
  const forget = (condition: string) => `delete from ${stateTable("pending_batches")} where ${own} and ${condition}`;
  const recordPlan = [
    ...(fresh ? [forget("true")] : []),
    ...insertRows(
      "pending_batches",
      starts.slice(1).map((start) => ({ relation: key, plan, batch_start: start })),
    ),
  ];
  return starts.map((start, index) => {
    const end = batchStart(start, size, 1);
    const id = start.toISOString().replaceAll("-", "").slice(0, ID_LENGTH[size]);
    return {
      later: index > 0,
      node: withHooks(node, index === 0, index === starts.length - 1),
      window: windowSql(event_time, start, end),
      runtime: { batch: { id, start, end }, substitute: (input) => windowed(run, input, start, end) },
      statements: [...(index === 0 ? recordPlan : []), forget(`batch_start = ${quoteValue(start)}`)],
    };
  });
}

/**
 * After a restore, the batches from the last stored row until now are due again. The next run would otherwise go on
 * from the time of the restore, and leave a hole.
 */
export async function reopenBatches({ catalog, manifest }: Workspace, connection: Connection, node: StoredNode) {
  const { materialized, incremental_strategy, event_time, batch_size: size, begin, lookback } = node.config;
  if (materialized !== "incremental" || incremental_strategy !== "microbatch" || !event_time || !size || !begin) return;
  const last = await connection.value<number | null>(
    `select epoch_ms(max(${columnSql(event_time)})) from ${relationSql(node.relation)}`,
  );
  const first = batchStart(parseInstant(begin, "begin"), size);
  const rows = [];
  let start = last === null ? first : batchStart(new Date(last), size, -lookback);
  for (; start <= manifest.invocation.startedAt; start = batchStart(start, size, 1))
    if (start >= first) rows.push({ relation: catalog.key(node.relation), plan: "restore", batch_start: start });
  for (const statement of insertRows("pending_batches", rows)) await connection.run(statement);
}

function columnSql(eventTime: string): string {
  return /^\w+$/.test(eventTime) ? quoteName(eventTime) : eventTime;
}

/** As in dbt, pre-hooks run before the first batch alone, and post-hooks after the last. */
function withHooks(node: ModelNode, first: boolean, last: boolean): ModelNode {
  const { pre_hook, post_hook } = node.config;
  return { ...node, config: { ...node.config, pre_hook: first ? pre_hook : [], post_hook: last ? post_hook : [] } };
}

/** Bounds are instants in UTC. Plain timestamps are compared as they read, whatever the connection's zone. */
function windowSql(eventTime: string, start: Date, end: Date): string {
  const column = columnSql(eventTime);
  const bound = (instant: Date) =>
    `cast_to_type(${quoteValue(instant.toISOString())}, coalesce(${column}, null::timestamp))`;
  return `${column} >= ${bound(start)} and ${column} < ${bound(end)}`;
}

function windowed(run: Run, input: InputNode, start: Date, end: Date): string | undefined {
  const deferred = run.deferred?.get(input.id);
  const { event_time } = input.config;
  // What has no relation of its own is narrowed by the window on the model's rows instead.
  if (event_time === undefined || isEphemeral(input) || (input.kind === "source" && input.files)) return deferred;
  const from = deferred ?? (input.kind === "source" ? input.externalSql : undefined) ?? relationSql(input.relation);
  return `(select * from ${from} where ${windowSql(event_time, start, end)})`;
}
