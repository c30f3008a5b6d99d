import { grouped } from "../base/wording.ts";
import { TemplateFault } from "./fault.ts";

/** Bounds on one render, with the macros that it calls. docs/limits.md lists them. */
export const LIMITS = {
  /** Characters of a template, of its output, and of any one string. */
  text: 50_000_000,
  /** Items of one list, range or other collection. */
  items: 1_000_000,
  /** Loop turns and calls. */
  steps: 5_000_000,
  /** Work on data, in units of about one list item or eight characters. It bounds memory as well as time. */
  work: 100_000_000,
  /** Macros inside macros. */
  calls: 200,
  /** Tags inside tags, brackets inside brackets, and lists inside lists. */
  nesting: 100,
  /** Digits of an integer, as in Python. */
  digits: 4300,
  /** Time for one use of a regular expression. */
  regexMs: 2000,
} as const;

/** A bound was passed. Unlike a value that will not convert, it must never be answered with a default. */
export class LimitFault extends TemplateFault {}

export function exceeded(message: string, hint?: string): never {
  throw new LimitFault(message, hint);
}

export interface Budget {
  steps: number;
  work: number;
}

// Renders interleave only where they wait, and each names its budget again at every statement. So the code that
// works on values can charge the right one without being handed it.
let current: Budget | undefined;

export function chargeTo(budget: Budget | undefined): void {
  current = budget;
}

export function step(budget: Budget): void {
  if (++budget.steps <= LIMITS.steps) return;
  exceeded(
    `The template took more than ${grouped(LIMITS.steps)} loop turns and calls, which is the limit`,
    "Look for a loop that never ends, or do this work in SQL.",
  );
}

export function spend(items: number): void {
  if (current === undefined) return;
  current.work += items;
  if (current.work <= LIMITS.work) return;
  exceeded(
    `The template took more than ${grouped(LIMITS.work)} units of work on data, which is the limit`,
    "Look for a large list or string that is searched or copied inside a loop.",
  );
}

export function spendOnText(characters: number): void {
  spend(characters / 8);
}

export function checkText(length: number): void {
  if (length > LIMITS.text) exceeded(`The text is longer than the limit of ${grouped(LIMITS.text)} characters`);
}

export function checkItems(count: number): void {
  if (count > LIMITS.items) exceeded(`A collection has more than the limit of ${grouped(LIMITS.items)} items`);
}

/** One step into a nested value. Gives the next depth. */
export function descend(depth: number): number {
  if (depth >= LIMITS.nesting)
    exceeded(`A value holds itself, or is nested deeper than the limit of ${LIMITS.nesting}`);
  spend(8);
  return depth + 1;
}
