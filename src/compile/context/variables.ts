import { didYouMean } from "../../base/suggest.ts";
import {
  asText,
  type Call,
  defineFunction,
  fromJs,
  hostObject,
  str,
  TemplateFault,
  type Value,
  type Waitable,
} from "../../jinja/index.ts";
import { readEnvVar } from "../../project/env-var.ts";
import type { Context, Members } from "./context.ts";
import { renderInline } from "./inline-text.ts";

/** A var as written, or undefined when it is not set. */
export function readVar({ pass }: Context, name: string): unknown {
  const scope = [pass.live?.runtime.overrides?.vars, pass.package.vars].find(
    (vars) => vars && Object.hasOwn(vars, name),
  );
  return scope && (scope[name] ?? null);
}

export function readEnv({ pass, project }: Context, name: string): string | undefined {
  const overrides = pass.live?.runtime.overrides?.env_vars;
  return overrides && Object.hasOwn(overrides, name) ? str(fromJs(overrides[name])) : readEnvVar(project, name);
}

export const variableMembers: Members = {
  var: (context) => {
    const read = defineFunction("var", ["var_name", "default?"], ([name, fallback], call) =>
      varValue(context, str(name), fallback, call),
    );
    const has_var = defineFunction("has_var", ["var_name"], ([name]) => readVar(context, str(name)) !== undefined);
    return hostObject("var", { has_var }, { call: (call) => read.call?.(call) ?? null });
  },
  env_var: (context) =>
    defineFunction("env_var", ["var", "default?"], ([name, fallback]) => {
      const value = readEnv(context, asText(name, "The name of an environment variable")) ?? fallback;
      if (value !== undefined) return value;
      throw new TemplateFault(
        `The environment variable ${str(name)} is not set.`,
        `Set it, or give a default: env_var("${str(name)}", "...").`,
      );
    }),
  render: (context) => defineFunction("render", ["string"], ([text], call) => renderInline(str(text), context, call)),
};

function varValue(context: Context, name: string, fallback: Value | undefined, call: Call): Waitable<Value> {
  const value = readVar(context, name);
  if (typeof value === "string") return renderInline(value, context, call);
  if (value !== undefined) return fromJs(value);
  if (fallback !== undefined) return fallback;
  // A node that is not selected must not stop the others for want of its own var.
  if (!context.pass.live) {
    context.pass.noteUnsetVar?.();
    return null;
  }
  throw new TemplateFault(
    `The var "${name}" is not set.`,
    didYouMean(name, Object.keys(context.pass.package.vars)) ??
      `Pass --vars '{${name}: ...}', set it under vars in the project's config, or give var() a default.`,
  );
}
