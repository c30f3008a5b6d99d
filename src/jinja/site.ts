import { at, describePlace, type Fault, lineOf, type PlaceWithText, TsmodelError } from "../base/faults.ts";
import { TemplateFault } from "./fault.ts";
import type { Budget } from "./limits.ts";

/** Template text, and where in which file it starts. */
export interface Origin {
  readonly source: string;
  readonly file: string;
  readonly firstLine: number;
}

/** A line that is being run, and the calls that led to it. */
export interface Site {
  /** Absent when the host, not a template, made the call. */
  readonly origin: Origin | undefined;
  readonly line: number;
  /** The macro that the line belongs to. */
  readonly macro: string | undefined;
  readonly parent: Site | undefined;
  readonly depth: number;
  readonly budget: Budget;
  /** The template is rendered to a value, not to text. */
  readonly isNative?: boolean;
}

const CALLS_SHOWN = 8;

export function hostSite(): Site {
  return { origin: undefined, line: 0, macro: undefined, parent: undefined, depth: 0, budget: { steps: 0, work: 0 } };
}

/** The innermost template line of a site. */
export function placeOf({ origin, line }: Pick<Site, "origin" | "line">): PlaceWithText {
  if (!origin) return { file: "<host>" };
  return { file: origin.file, line, excerpt: lineOf(origin.source, line - origin.firstLine + 1) };
}

/** What to throw for an error that came up at `site`. Errors that are no fault of a user's pass unchanged. */
export function located(error: unknown, site: Site): unknown {
  if (error instanceof TsmodelError) {
    if (!site.origin || error.faults.every((fault) => fault.place)) return error;
    const faults = error.faults.map((fault) => (fault.place ? fault : placed(fault, site)));
    return Object.assign(new TsmodelError(error.kind, faults), { cause: error });
  }
  const fault = error instanceof TemplateFault ? error : engineLimit(error);
  return fault ? new TsmodelError("invalid", [placed({ message: fault.message, hint: fault.hint }, site)]) : error;
}

/** Nesting of different kinds can add up to more than JavaScript allows while each stays within our own limit. */
export function engineLimit(error: unknown): TemplateFault | undefined {
  if (!(error instanceof RangeError)) return undefined;
  if (error.message.includes("call stack")) return new TemplateFault("The template is nested too deeply");
  if (/Invalid (string|array) length|BigInt size/.test(error.message)) return new TemplateFault("A value is too large");
  return undefined;
}

function placed(fault: Fault, site: Site): Fault {
  if (!site.origin) return fault;
  const hint = [fault.hint, ...describeCalls(site)].filter(Boolean).join("\n");
  return { ...fault, ...at(placeOf(site)), hint: hint || undefined };
}

function describeCalls(site: Site): string[] {
  const sites = sitesOf(site);
  const lines = sites.flatMap(({ macro }, index) => {
    const from = sites[index + 1];
    if (!from) return macro ? [`In macro ${macro}`] : [];
    const place = describePlace({ file: from.origin?.file ?? "", line: from.line });
    return [macro ? `In macro ${macro}, called at ${place}` : `Rendered at ${place}`];
  });
  if (lines.length <= CALLS_SHOWN + 1) return lines;
  const half = CALLS_SHOWN / 2;
  return [...lines.slice(0, half), `... ${lines.length - CALLS_SHOWN} more calls ...`, ...lines.slice(-half)];
}

function sitesOf(site: Site): Site[] {
  const sites: Site[] = [];
  for (let one: Site | undefined = site; one; one = one.parent) if (one.origin) sites.push(one);
  return sites;
}
