import { didYouMean } from "../../base/suggest.ts";
import { counted } from "../../base/wording.ts";
import { fail } from "../fault.ts";
import { exceeded, LIMITS } from "../limits.ts";
import { type Call, Dict, HostObject, Tuple, Undefined, type Value } from "../python/values.ts";
import { located, type Site } from "../site.ts";
import type { MacroTree, Parameter } from "../syntax/tree.ts";
import { after, attempt, mapInTurn, type Waitable } from "../waitable.ts";
import { evaluate } from "./expressions.ts";
import { Output } from "./output.ts";
import { Frame, type Module, Returned, Scope } from "./scope.ts";

export class Macro extends HostObject {
  readonly typeName = "macro";

  constructor(
    private readonly tree: MacroTree,
    private readonly module: Module,
    private readonly closure?: Scope,
    /** A `return()` in the body of a `{% call %}` block ends the macro around it. */
    private readonly isCallBody = false,
  ) {
    super();
  }

  override attribute(name: string): Value | undefined {
    if (name === "name") return this.tree.name;
    if (name === "arguments") return new Tuple(this.tree.parameters.map((parameter) => parameter.name));
    if (name === "caller") return this.takes("caller");
    return name === "catch_kwargs" || name === "catch_varargs" ? this.takes(name.slice("catch_".length)) : undefined;
  }

  override repr(): string {
    return `<Macro '${this.tree.name}'>`;
  }

  override call(call: Call): Waitable<Value> {
    checkDepth(call.site);
    const { name, line, body } = this.tree;
    const frame = new Frame(this.module, name, call.site, line);
    const scope = new Scope(frame, this.closure);
    const defaulted = this.bind(call, scope);
    const output = new Output();
    const run = () =>
      after(this.module.run(body, scope, output), (flow) => {
        if (flow instanceof Returned && this.isCallBody) throw flow;
        return flow instanceof Returned ? flow.value : output.text;
      });
    const setDefault = ({ name: parameter, fallback }: Parameter) =>
      fallback && after(evaluate(fallback, scope), (value) => scope.set(parameter, value));
    return attempt(
      () => (defaulted.length === 0 ? run() : after(mapInTurn(defaulted, setDefault), run)),
      (error) => {
        if (error instanceof Returned && !this.isCallBody) return error.value;
        throw located(error, frame.site());
      },
    );
  }

  private takes(special: string): boolean {
    return this.tree.names.has(special) && !this.tree.parameters.some(({ name }) => name === special);
  }

  /** Sets the parameters that were given, and gives those that were not. */
  private bind({ args, kwargs, caller }: Call, scope: Scope): Parameter[] {
    const { name: macro, parameters } = this.tree;
    const unused = kwargs.size > 0 || caller ? new Map(kwargs) : undefined;
    if (caller) unused?.set("caller", caller);
    const take = (name: string) => {
      const value = unused?.get(name);
      unused?.delete(name);
      return value;
    };
    const defaulted = parameters.filter(({ name }, index) => {
      const value = index < args.length ? args[index] : take(name);
      scope.set(
        name,
        value === undefined ? notGiven(name, `Macro ${macro} was not given its argument '${name}'`) : value,
      );
      return value === undefined;
    });
    if (this.takes("caller"))
      scope.set("caller", take("caller") ?? notGiven("caller", `Macro ${macro} needs a {% call %} block`));
    if (this.takes("kwargs")) scope.set("kwargs", new Dict(unused));
    else for (const key of unused?.keys() ?? []) this.refuseKeyword(key);
    if (this.takes("varargs")) scope.set("varargs", new Tuple(args.slice(parameters.length)));
    else if (args.length > parameters.length) {
      const most = counted(parameters.length, "argument");
      fail(`Macro ${macro} takes at most ${most}, not ${args.length}`, this.signature());
    }
    return defaulted;
  }

  private refuseKeyword(key: string): never {
    const { name: macro, parameters } = this.tree;
    const names = parameters.map(({ name }) => name);
    if (names.includes(key)) fail(`Macro ${macro} got two values for '${key}'`, this.signature());
    if (key === "caller") fail(`Macro ${macro} cannot be used in a {% call %} block, since it never uses caller()`);
    return fail(`Macro ${macro} has no parameter '${key}'`, didYouMean(key, names) ?? this.signature());
  }

  private signature(): string {
    const { name, line, parameters } = this.tree;
    return `It is ${name}(${parameters.map((each) => each.name).join(", ")}), at ${this.module.origin.file}:${line}.`;
  }
}

export function checkDepth({ depth }: Pick<Site, "depth">): void {
  if (depth <= LIMITS.calls) return;
  exceeded(
    `Macros call one another deeper than the limit of ${LIMITS.calls}`,
    "Look for a macro that calls itself without end.",
  );
}

function notGiven(name: string, message: string): Undefined {
  return new Undefined(name, () => [message]);
}
