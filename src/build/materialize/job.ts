import type { RelationKind } from "../../warehouse/catalog.ts";
import type { Connection } from "../../warehouse/connection.ts";
import type { ExpectationCount } from "../expectations.ts";
import type { StoredNode } from "../nodes.ts";
import type { Build, BuildDetails } from "../state/builds.ts";
import type { Workspace } from "../workspace.ts";
import type { Scratch } from "./scratch.ts";

/** One write of one relation, inside its transaction. */
export interface WriteJob {
  readonly workspace: Workspace;
  readonly connection: Connection;
  readonly node: StoredNode;
  /** The node's query, safe to put in brackets. */
  readonly query: string;
  readonly existing: RelationKind | undefined;
  readonly previous: Build | undefined;
  /** The number that this build will have. */
  readonly build: number;
  readonly scratch: Scratch;
}

export interface Written {
  /** A custom materialization may make neither. */
  readonly kind: RelationKind | undefined;
  readonly rows?: number;
  /** Whether anything that a reader can see is different. */
  readonly changed: boolean;
  readonly changes?: BuildDetails["changes"];
  readonly stamped?: BuildDetails["stamped"];
  readonly checks?: Checks;
}

/** What the expectations found in a batch. */
export interface Checks {
  readonly counts: readonly ExpectationCount[];
  readonly flagged: number;
  readonly quarantined: number;
  readonly dropped: number;
}
