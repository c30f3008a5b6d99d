import { invalid, type Place, TsmodelError } from "../../base/faults.ts";
import type { Secrets } from "../../base/secrets.ts";
import { didYouMean } from "../../base/suggest.ts";
import {
  asText,
  defineFunction,
  fromJs,
  type Globals,
  hasJinja,
  parse,
  parseJson,
  pythonModules,
  render,
  renderNative,
  TemplateFault,
  toJs,
  toJson,
  type Value,
  type Waitable,
} from "../../jinja/index.ts";
import { readEnvVar } from "../env-var.ts";
import type { Env, Values } from "../project.ts";
import type { Report } from "../report.ts";
import { inheritLines, isMapping, type Key, Written } from "./written.ts";

/** What Jinja in a config file can see. */
export interface Scope {
  readonly env: Env;
  readonly secrets: Secrets;
  readonly vars: Values;
  /** Vars that count only where the call gives no default. */
  readonly fallbackVars?: Values;
  readonly target?: Values;
  readonly projectName?: string;
  /** The target and its vars are unknown, so a template that fails may not be at fault, and is not reported. */
  readonly isIncomplete?: boolean;
  doc?(name: string, packageName?: string): string;
}

/** What to do with the value at a key: leave it for a node's context, or render it as prose. */
export type Treatment = (key: Key, value: unknown, path: readonly Key[]) => "skip" | "text" | undefined;

/** Fills in the Jinja of config values. */
export class ValueRenderer {
  readonly #globals: Globals;
  readonly #expanding = new Set<string>();

  constructor(
    private readonly scope: Scope,
    private readonly report: Report,
    /**
     * dbt renders no description of a disabled node, so one that fails must not stop a dbt project.
     * Nor does it render one with no tags, which therefore keeps its final line end.
     */
    private readonly proseAsInDbt = false,
  ) {
    const { doc, target, projectName } = scope;
    const names = new Map<string, Value>([
      [
        "var",
        defineFunction("var", ["name", "default?"], ([name, fallback]) =>
          this.#variable(asText(name, "A var's name"), fallback),
        ),
      ],
      [
        "env_var",
        defineFunction("env_var", ["var", "default?"], ([name, fallback]) =>
          this.#envVar(asText(name, "A variable's name"), fallback),
        ),
      ],
      ["fromjson", defineFunction("fromjson", ["string"], ([text]) => parseJson(asText(text, "JSON")))],
      ["tojson", defineFunction("tojson", ["value"], ([value]) => toJson(value))],
      ["modules", pythonModules],
    ]);
    if (target) names.set("target", fromJs(target));
    if (projectName) names.set("project_name", projectName);
    if (doc)
      names.set(
        "doc",
        defineFunction("doc", ["first", "second?"], ([first, second]) =>
          second === undefined
            ? doc(asText(first, "A name"))
            : doc(asText(second, "A name"), asText(first, "A package")),
        ),
      );
    this.#globals = { lookup: (name) => names.get(name) };
  }

  /** A copy with every template filled in; or nothing, with the faults reported. Parts with no Jinja are shared. */
  tree(written: Written, treat: Treatment = () => undefined): Written | undefined {
    let isSound = true;
    const path: Key[] = [];
    const visit = (value: unknown, asProse: boolean): unknown => {
      if (typeof value === "string") {
        // Jinja drops a final line end, which YAML's block styles add; text with no tags must fare the same.
        if (!hasJinja(value))
          return value.endsWith("\n") && !(asProse && this.proseAsInDbt) ? value.slice(0, -1) : value;
        const { place } = written.at(...path);
        if (asProse) return this.text(value, place);
        try {
          return this.#value(value, place);
        } catch (error) {
          isSound = false;
          return this.scope.isIncomplete ? undefined : this.report.absorb(atPlace(error, place));
        }
      }
      if (!Array.isArray(value) && !isMapping(value)) return value;
      let copy: Record<Key, unknown> | undefined;
      for (const [key, child] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
        const treatment = treat(key, child, path);
        if (treatment === "skip") continue;
        path.push(key);
        const rendered = visit(child, treatment === "text");
        path.pop();
        if (rendered === child) continue;
        copy ??= inheritLines(Array.isArray(value) ? [...value] : { ...value }, value) as Record<Key, unknown>;
        copy[key] = rendered;
      }
      return copy ?? value;
    };
    const value = visit(written.value, false);
    return isSound ? new Written(value, written.place) : undefined;
  }

  /** Prose that cannot be rendered stays as it was written. */
  text(source: string, place: Place): string {
    if (!hasJinja(source)) return source;
    try {
      return settled(render(parse(source, place.file, place.line), this.#globals)).text;
    } catch (error) {
      if (this.scope.isIncomplete) return source;
      const placed = atPlace(error, place);
      if (this.proseAsInDbt && placed instanceof TsmodelError)
        for (const fault of placed.faults) this.report.warn(fault);
      else this.report.absorb(placed);
      return source;
    }
  }

  #value(source: string, place: Place): unknown {
    return toJs(settled(renderNative(parse(source, place.file, place.line), this.#globals))) ?? null;
  }

  #variable(name: string, fallback: Value | undefined): Value {
    const { vars, fallbackVars = {} } = this.scope;
    if (!Object.hasOwn(vars, name) && fallback !== undefined) return fallback;
    const known = { ...fallbackVars, ...vars };
    if (!Object.hasOwn(known, name))
      throw new TemplateFault(
        `The var "${name}" is not set.`,
        didYouMean(name, Object.keys(known)) ?? "Set it in the project's vars or with --vars, or give var() a default.",
      );
    const value = known[name];
    if (typeof value !== "string" || !hasJinja(value)) return fromJs(value);
    if (this.#expanding.has(name)) throw new TemplateFault(`The var "${name}" is defined in terms of itself.`);
    this.#expanding.add(name);
    try {
      return settled(renderNative(parse(value, `var ${name}`), this.#globals));
    } finally {
      this.#expanding.delete(name);
    }
  }

  #envVar(name: string, fallback: Value | undefined): Value {
    const value = readEnvVar(this.scope, name) ?? fallback;
    if (value !== undefined) return value;
    throw new TemplateFault(
      `The environment variable ${name} is not set.`,
      "Set it, put it in .env, or give env_var() a default.",
    );
  }
}

function settled<T>(result: Waitable<T>): T {
  if (result instanceof Promise) throw invalid("A template in a config file cannot wait for the database.");
  return result;
}

/** YAML folds and unescapes its text, so a template's own line numbers and excerpts would mislead. */
function atPlace(error: unknown, place: Place): unknown {
  if (!(error instanceof TsmodelError)) return error;
  return new TsmodelError(
    "invalid",
    error.faults.map(({ message, hint }) => ({ message, hint, place })),
  );
}
