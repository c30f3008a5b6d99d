import { invalid } from "../../../base/faults.ts";
import type { Moment } from "../../../index.ts";

export const modelPositional = { type: "string", demandOption: true, describe: "A model, seed or snapshot" } as const;

export const modelsPositional = {
  type: "string",
  array: true,
  describe: "Default: every model that has a history",
} as const;

export const storeFlag = {
  type: "string",
  choices: ["delta", "ducklake"],
  describe: "Whose versions, for a model that is in both [default: delta]",
} as const;

/** A whole number is a version, and anything else a time. */
export function momentOf(text: string | undefined): Moment | undefined {
  if (text === undefined) return undefined;
  return /^\d+$/.test(text) ? { version: Number(text) } : { timestamp: text };
}

export function versionNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw invalid(`--version takes a whole number, not "${text}".`, {
    hint: "`tsmodel history MODEL` lists the versions.",
  });
}

export const NO_TABLES = "No model has a history yet: none has been published as Delta or stored in DuckLake.";
