export * from "./api/analyze.ts";
export { runResultsJson } from "./api/artifacts.ts";
export type { CompiledNode } from "./api/compile-nodes.ts";
export * from "./api/history.ts";
export {
  compile,
  list,
  load,
  type NodeInfo,
  type ProjectInfo,
  type QueryOptions,
  type QueryResult,
  query,
  show,
} from "./api/inspect.ts";
export * from "./api/land.ts";
export * from "./api/operation.ts";
export { onSchedule, type Round, watch } from "./api/repeat.ts";
export { build, plan, retry, run, seed, snapshot, test } from "./api/run.ts";
export type { RunCommand, RunOptions, SelectOptions } from "./api/run-options.ts";
export type { CommonOptions } from "./api/session.ts";
export * from "./api/setup.ts";
export * from "./api/site.ts";
export { describeRun, listRuns, prune, sourceFreshness } from "./api/upkeep.ts";
export { type Fault, type Place, TsmodelError } from "./base/faults.ts";
export type { PlannedNode } from "./build/dry-run.ts";
export type { FreshnessResult } from "./build/freshness.ts";
export type { Orphan } from "./build/orphans.ts";
export type { NodeResult, NodeStatus, NodeSummary, RunEvent, RunResult } from "./build/results.ts";
export type { PastRun, PastRunDetails } from "./build/state/past-runs.ts";
export type { ProjectOptions } from "./project/project.ts";
export type { Cell } from "./warehouse/cells.ts";
export type { Column, ResultTable } from "./warehouse/connection.ts";
