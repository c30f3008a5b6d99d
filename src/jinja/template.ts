import { chargeTo } from "./limits.ts";
import { invoke, NO_KEYWORDS } from "./python/functions.ts";
import { type Call, HostObject, type Value } from "./python/values.ts";
import { evaluate as evaluateTree } from "./runtime/expressions.ts";
import { checkDepth } from "./runtime/macro.ts";
import { nativeResult } from "./runtime/native.ts";
import { Output } from "./runtime/output.ts";
import { Frame, type Globals, Returned, Scope } from "./runtime/scope.ts";
import { runBody } from "./runtime/statements.ts";
import { hostSite, located, type Origin, type Site } from "./site.ts";
import { originOf, parseBody, parseLoneExpression } from "./syntax/parse.ts";
import type { Body, Expr } from "./syntax/tree.ts";
import { after, attempt, type Waitable } from "./waitable.ts";

/** A parsed template. It holds no state, so it can be rendered many times, also side by side. */
export interface Template extends Origin {
  readonly body: Body;
}

interface Expression extends Origin {
  readonly tree: Expr;
}

export interface Rendered {
  readonly text: string;
  /** The line of the file that produced the character at `offset`. */
  lineAt(offset: number): number;
}

/** Whether some text holds a tag or a comment, and so needs rendering. */
export function hasJinja(text: string): boolean {
  return /\{[{%#]/.test(text);
}

/**
 * Parses a template that starts on `firstLine` of `file`. As in Jinja2, line ends become `\n` and one at the very
 * end is dropped.
 *
 * @example
 * const { text } = await render(parse("select {{ n + 1 }}", "models/a.sql"), { lookup: (name) => values.get(name) });
 */
export function parse(source: string, file: string, firstLine = 1): Template {
  const origin = originOf(source.replace(/(\r\n|\r|\n)$/, ""), file, firstLine);
  return { ...origin, body: parseBody(origin) };
}

/** Parses what would stand between `{{` and `}}`. */
export function parseExpression(source: string, file: string, line = 1): Expression {
  const origin = originOf(source, file, line);
  return { ...origin, tree: parseLoneExpression(origin) };
}

/** Renders to text. Inside a host function, pass its call as `from`, so that errors and limits take in the whole chain. */
export function render(template: Template, globals: Globals, from?: Call): Waitable<Rendered> {
  const output = new Output(true);
  const finish = (): Rendered => ({
    text: output.text,
    lineAt: (offset) => output.lineAt(offset) ?? template.firstLine,
  });
  return inFrame(template, globals, from, (scope) => after(runBody(template.body, scope, output), finish), finish);
}

/** Renders to a value, as dbt does for YAML: a lone `{{ x }}` gives `x` itself, and `as_bool` and its kin read text. */
export function renderNative(template: Template, globals: Globals): Waitable<Value> {
  const run = (scope: Scope) => {
    const printed = { output: new Output(), values: [] };
    scope.frame.printed = printed;
    return after(runBody(template.body, scope, printed.output), (flow) =>
      flow instanceof Returned ? flow.value : nativeResult(printed.values, printed.output.text),
    );
  };
  return inFrame(template, globals, undefined, run, ({ value }) => value);
}

export function evaluate(expression: Expression, globals: Globals): Waitable<Value> {
  return inFrame(
    expression,
    globals,
    undefined,
    (scope) => evaluateTree(expression.tree, scope),
    ({ value }) => value,
  );
}

/** Calls a macro or any other function. Inside a host function, pass its call as `from`. */
export function callValue(
  callee: Value,
  args: readonly Value[] = [],
  keywords: ReadonlyMap<string, Value> = NO_KEYWORDS,
  from?: Call,
): Waitable<Value> {
  const kwargs = new Map(keywords);
  const caller = kwargs.get("caller");
  if (caller instanceof HostObject) kwargs.delete("caller");
  return metered(from, (site) =>
    attempt(
      () => invoke(callee, { args, kwargs, caller: caller instanceof HostObject ? caller : undefined, site }),
      (error) => {
        throw located(error, site);
      },
    ),
  );
}

function inFrame<T>(
  origin: Origin,
  globals: Globals,
  from: Call | undefined,
  run: (scope: Scope) => Waitable<T>,
  onReturn: (returned: Returned) => T,
): Waitable<T> {
  return metered(from, (site) => {
    const frame = new Frame({ origin, globals, run: runBody }, undefined, site, origin.firstLine);
    return attempt(
      () => {
        checkDepth(site);
        return run(new Scope(frame));
      },
      (error) => {
        if (error instanceof Returned) return onReturn(error);
        throw located(error, frame.site());
      },
    );
  });
}

/** Work that the host does between renders is charged to none of them. */
function metered<T>(from: Call | undefined, run: (site: Site) => Waitable<T>): Waitable<T> {
  if (from) return run(from.site);
  const site = hostSite();
  chargeTo(site.budget);
  try {
    const result = run(site);
    return result instanceof Promise ? result.finally(() => chargeTo(undefined)) : result;
  } finally {
    chargeTo(undefined);
  }
}
