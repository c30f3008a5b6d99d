import type { HostObject } from "./python/values.ts";
import { Macro } from "./runtime/macro.ts";
import type { Globals } from "./runtime/scope.ts";
import { runBody } from "./runtime/statements.ts";
import type { Origin } from "./site.ts";
import { originOf, scanDefinitions } from "./syntax/parse.ts";
import type { DefinitionKind, DefinitionTree } from "./syntax/tree.ts";

/** A named block at the top level of a file. */
export interface Definition {
  /** `{% data_test %}` is a `test`. */
  readonly kind: DefinitionKind;
  readonly name: string;
  readonly file: string;
  readonly line: number;
  /** The whole block, with its tags. */
  readonly source: string;
  /** The text between its tags, less the white space that they trim. */
  readonly body: string;
  readonly bodyLine: number;
  /** A materialization's `adapter` and `supported_languages`. */
  readonly options: Readonly<Record<string, unknown>>;
  /** The block as a function that sees these globals. It gives what it returns, or else its text. Not for docs. */
  bind(globals: Globals): HostObject;
}

/** The macros, tests, materializations, snapshots and docs blocks of a file. Whatever lies between them is ignored. */
export function parseDefinitions(source: string, file: string): readonly Definition[] {
  const origin = originOf(source, file, 1);
  return scanDefinitions(origin).map((tree) => definitionOf(tree, origin));
}

function definitionOf(tree: DefinitionTree, origin: Origin): Definition {
  const { kind, name, line, bodyLine, options } = tree;
  const { file, source } = origin;
  return {
    ...{ kind, name, file, line, bodyLine, options },
    source: source.slice(...tree.span),
    body: source.slice(...tree.bodySpan),
    bind: (globals) => new Macro(tree, { origin, globals, run: runBody }),
  };
}
