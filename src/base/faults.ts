/** A spot in a user's file. `file` is relative to the project, with forward slashes; lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** A place that may carry the text of its line. */
export type PlaceWithText = Place & { readonly excerpt?: string };

/** One thing that is wrong with a project, its data or a command. Also used for warnings. */
export interface Fault {
  /** The cause, in a sentence. */
  readonly message: string;
  readonly place?: Place;
  /** The name of the model, test or source concerned. */
  readonly node?: string;
  /** The text of the line at `place`. */
  readonly excerpt?: string;
  /** What to do about it. */
  readonly hint?: string;
}

/**
 * An error that the user can mend. Any other error is a bug in tsmodel.
 * `invalid` means that the command or project is wrong (exit code 2); `failed`, that the work went wrong (1).
 *
 * @example
 * try { await build({ projectDir }); } catch (error) { if (error instanceof TsmodelError) report(error.faults); }
 */
export class TsmodelError extends Error {
  override readonly name: string = "TsmodelError";

  constructor(
    readonly kind: "invalid" | "failed",
    readonly faults: readonly Fault[],
  ) {
    super(faults.map(describeFault).join("\n"));
  }
}

export function invalid(message: string, details: Omit<Fault, "message"> = {}): TsmodelError {
  return new TsmodelError("invalid", [{ message, ...details }]);
}

export function failed(message: string, details: Omit<Fault, "message"> = {}): TsmodelError {
  return new TsmodelError("failed", [{ message, ...details }]);
}

/** The fields of a fault for a place that may carry the text of its line. */
export function at({ excerpt, ...place }: PlaceWithText): Pick<Fault, "place" | "excerpt"> {
  return excerpt === undefined ? { place } : { place, excerpt };
}

export function describePlace({ file, line, column }: Place): string {
  return [file, line, line === undefined ? undefined : column].filter((part) => part !== undefined).join(":");
}

/** A fault as plain text, for logs and `run_results.json`. */
export function describeFault({ place, message, hint }: Fault): string {
  return `${place ? `${describePlace(place)}: ` : ""}${message}${hint ? `\n${hint}` : ""}`;
}

/** The text of one line of a file, for `Fault.excerpt`. */
export function lineOf(text: string, line: number): string | undefined {
  return text.split(/\r\n|\r|\n/, line)[line - 1];
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
