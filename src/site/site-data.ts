// What the page is given, as JSON. Both the generator and the browser code import this file, so it imports nothing.
// Times are ISO text in UTC.

export interface SiteData {
  readonly project: SiteProject;
  /** Parents before children. */
  readonly nodes: readonly SiteNode[];
  readonly macros: readonly SiteMacro[];
  readonly rules: readonly Rule[];
  /** Newest first. */
  readonly runs: readonly SiteRun[];
  readonly charts: readonly SiteChart[];
  readonly problems: readonly Problem[];
}

interface SiteProject {
  readonly name: string;
  readonly target: string;
  /** Markdown, from the `__overview__` docs block. */
  readonly overview?: string;
  readonly generatedAt: string;
  readonly version: string;
}

/** `reused` is a success that needed no work; `none` means that it has never run. */
export type Status = "success" | "reused" | "warn" | "error" | "skipped" | "none";

/** A value from the warehouse. Whatever JSON cannot hold exactly is text. */
export type Value = null | boolean | number | string;

export interface SiteNode {
  readonly id: string;
  readonly kind: "model" | "seed" | "snapshot" | "source" | "exposure" | "analysis";
  readonly name: string;
  readonly sourceName?: string;
  readonly package: string;
  readonly fqn: readonly string[];
  readonly version?: string;
  readonly latestVersion?: string;
  readonly file: string;
  readonly propertiesFile?: string;
  /** Markdown. */
  readonly description: string;
  readonly tags: readonly string[];
  readonly dependsOn: readonly string[];
  readonly materialized: string;
  /** As written, after merging. */
  readonly config: Readonly<Record<string, unknown>>;
  /** Absent where the node is no table or view. */
  readonly relation?: { readonly schema: string; readonly name: string };
  readonly columns: readonly SiteColumn[];
  /** The parents' columns that only choose or match its rows. */
  readonly filters?: readonly ColumnRef[];
  readonly code?: { readonly language: string; readonly source: string; readonly compiled?: string };
  readonly status: Status;
  readonly lastRun?: { readonly run: string; readonly at: string; readonly seconds: number; readonly message?: string };
  readonly rows?: number;
  readonly sample?: ValueTable;
  readonly versions?: readonly Version[];
  readonly quarantine?: { readonly rows: number; readonly reasons: readonly Tally[] };
  readonly loads?: Loads;
  /** Where a source's files are. */
  readonly files?: string;
  readonly freshness?: SiteFreshness;
  readonly exposure?: { readonly type: string; readonly url?: string; readonly owner?: string };
}

export interface ColumnRef {
  readonly node: string;
  readonly column: string;
}

export interface ColumnInput extends ColumnRef {
  readonly kind: "copied" | "derived";
}

export interface SiteColumn {
  readonly name: string;
  readonly type?: string;
  readonly description?: string;
  /** The columns of direct parents that its values come from. */
  readonly inputs?: readonly ColumnInput[];
  /** Why `inputs` may be wrong or short. */
  readonly doubt?: string;
  readonly profile?: Profile;
}

export interface Profile {
  readonly nulls: number;
  readonly distinct: number;
  /** `distinct` is an estimate. */
  readonly estimated?: boolean;
  /** Only on request, since these are the data's own values. */
  readonly range?: readonly [string, string];
}

export interface ValueTable {
  readonly columns: readonly Field[];
  readonly rows: readonly (readonly Value[])[];
}

export interface Field {
  readonly label: string;
  readonly type: "number" | "time" | "text";
  /** `number`, `plain`, `percent`, or a currency's code. Without one, a table shows the value as stored. */
  readonly format?: string;
}

export interface Tally {
  readonly name: string;
  readonly rows: number;
}

export interface Version {
  readonly version: number;
  readonly at: string;
  readonly operation: string;
  readonly added?: number;
  readonly updated?: number;
  readonly removed?: number;
  readonly run?: string;
}

/** The files that a model has loaded: totals, and the latest few. */
export interface Loads {
  readonly files: number;
  readonly rows: number;
  readonly latest: readonly {
    readonly source: string;
    readonly path: string;
    readonly rows: number;
    readonly bytes: number;
    readonly at: string;
  }[];
}

export interface SiteFreshness {
  readonly status: Status;
  readonly warnAfterSeconds?: number;
  readonly errorAfterSeconds?: number;
  readonly checkedAt?: string;
  readonly newestAt?: string;
}

export interface SiteMacro {
  readonly id: string;
  readonly name: string;
  readonly package: string;
  readonly file: string;
  readonly description: string;
  readonly arguments: readonly { readonly name: string; readonly type?: string; readonly description?: string }[];
  readonly source: string;
  /** Ids of the nodes whose own template calls it. */
  readonly usedBy: readonly string[];
}

/** A data test, a unit test or an expectation. */
export interface Rule {
  readonly id: string;
  readonly kind: "test" | "unit_test" | "expectation";
  /** As selectors know it. */
  readonly name: string;
  /** As people read it: `not_null`, where the name is `not_null_orders_id`. */
  readonly label: string;
  /** The id of the node that it guards. */
  readonly node?: string;
  readonly column?: string;
  readonly description?: string;
  /** An expectation's check, or a generic test's arguments. */
  readonly detail?: string;
  /** The source of a test that has a file of its own. */
  readonly source?: string;
  /** What a broken row leads to: an expectation's action, or a test's severity. */
  readonly action: string;
  /** The share of broken rows above which the model fails. */
  readonly limit?: number;
  /** Oldest first. */
  readonly results: readonly RuleResult[];
}

export interface RuleResult {
  readonly at: string;
  readonly status: Status;
  /** The rows that broke it; absent where it could not run. */
  readonly broken?: number;
  /** The rows that it saw, where that is known. */
  readonly seen?: number;
  /** Why it could not run. */
  readonly message?: string;
}

export interface SiteRun {
  readonly id: string;
  readonly command: string;
  readonly startedAt: string;
  /** Absent for a run that never ended. */
  readonly seconds?: number;
  readonly status: Status;
  readonly user?: string;
  readonly commit?: string;
  /** Of its models, seeds and snapshots. */
  readonly built: Readonly<Partial<Record<Status, number>>>;
  readonly tested: Readonly<Partial<Record<Status, number>>>;
  /** Kept for the latest runs only. */
  readonly steps?: readonly Step[];
}

/** One model, seed or snapshot in one run. */
export interface Step {
  readonly node: string;
  readonly status: Status;
  /** Seconds after the run's start. */
  readonly start: number;
  readonly seconds: number;
  readonly rows?: number;
  readonly message?: string;
}

/**
 * A chart's points, already in order. The columns are x, y and maybe series for a bar or a line; x, y and value for a
 * heat map; and one value for a figure.
 */
export interface SiteChart {
  readonly type: "bar" | "line" | "heatmap" | "table" | "figure";
  readonly node: string;
  readonly title: string;
  readonly description?: string;
  readonly section: string;
  readonly width?: "half" | "full";
  /** Absent until the model is built, and where the chart has a `problem`. */
  readonly data?: ValueTable;
  /** The order of a heat map's rows, or of a chart's series. */
  readonly order?: readonly Value[];
  /** How many bars, series or rows there were, when a limit left some out. */
  readonly cut?: { readonly kept: number; readonly of: number };
  readonly problem?: string;
}

/** What `check` found, or what kept the site from showing something. */
export interface Problem {
  readonly level: "error" | "warn";
  readonly message: string;
  readonly node?: string;
  readonly place?: string;
}
