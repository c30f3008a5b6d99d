import { type Fault, type Place, TsmodelError } from "../../base/faults.ts";
import type { Environment, Reading } from "../context/context.ts";
import type { AnyNode, Node, Reference } from "../manifest.ts";

/** One `ref()` or `source()` that the first render came across. */
export interface Use {
  readonly reference: Reference;
  readonly place: () => Place;
  readonly reading?: Reading["kind"];
  /** From a hook or a constraint, which may name the node itself. */
  readonly aside?: boolean;
}

/** A node whose parents are known only by name. Linking fills in `dependsOn` and `streams`. */
export interface Draft<N extends AnyNode = Node> {
  readonly node: N;
  readonly uses: readonly Use[];
  /** What each constraint's `to` names, by its text. */
  readonly foreignKeys?: ReadonlyMap<string, Reference>;
}

/** One compile of a project, which gathers every fault so that all are reported together. */
export class Compilation {
  readonly faults: Fault[] = [];
  readonly warnings: Fault[] = [];

  constructor(readonly environment: Environment) {}

  /** What `work` gives, or nothing if it found a fault. */
  async guard<T>(work: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof TsmodelError)) throw error;
      this.faults.push(...error.faults);
      return undefined;
    }
  }
}
