import { hash } from "node:crypto";
import { dump, YAMLException } from "js-yaml";
import { TsmodelError } from "../../base/faults.ts";
import {
  asText,
  attempt,
  callValue,
  Dict,
  defineFunction,
  equals,
  fromJs,
  type HostObject,
  hostFunction,
  hostObject,
  iterate,
  LimitFault,
  PySet,
  parseJson,
  repr,
  str,
  TemplateFault,
  Tuple,
  toJs,
  toJson,
  truthy,
  type Value,
} from "../../jinja/index.ts";
import { parseYaml, YamlLimitError } from "../../project/files/parse-yaml.ts";
import { Report } from "../../project/report.ts";
import type { Context, Members } from "./context.ts";

/** The conversions answer with `default` for a value that they cannot take. */
function orDefault(fallback: Value | undefined, convert: () => Value): Value {
  try {
    return convert();
  } catch (error) {
    if (error instanceof LimitFault) throw error;
    if (error instanceof YamlLimitError) throw new LimitFault(error.reason);
    if ([TemplateFault, TsmodelError, YAMLException].some((kind) => error instanceof kind)) return fallback ?? null;
    throw error;
  }
}

function zip(lists: readonly Value[]): Value {
  const columns = lists.map(iterate);
  const length = columns.length > 0 ? Math.min(...columns.map((column) => column.length)) : 0;
  return Array.from({ length }, (_, index) => new Tuple(columns.map((column) => column[index] ?? null)));
}

function difference(a: Value, b: Value): Value {
  if (!(a instanceof Dict && b instanceof Dict)) throw new TemplateFault("diff_of_two_dicts() takes two dicts.");
  const folded = (value: Value) => str(value).toLowerCase();
  const others = new Map(b.entries().map(([key, values]) => [folded(key), iterate(values).map(folded)]));
  const left = a
    .entries()
    .map(([key, values]): [Value, Value[]] => [
      key,
      iterate(values).filter((value) => !others.get(folded(key))?.includes(folded(value))),
    ]);
  return new Dict(left.filter(([, values]) => values.length > 0));
}

const CONSTANT: Readonly<Record<string, HostObject>> = {
  tojson: defineFunction("tojson", ["value", "default?", "sort_keys?"], ([value, fallback, sort]) =>
    orDefault(fallback, () => toJson(value, { sortKeys: truthy(sort ?? false) })),
  ),
  fromjson: defineFunction("fromjson", ["string", "default?"], ([text, fallback]) =>
    orDefault(fallback, () => parseJson(str(text))),
  ),
  toyaml: defineFunction("toyaml", ["value", "default?", "sort_keys?"], ([value, fallback, sort]) =>
    orDefault(fallback, () =>
      dump(toJs(value), { noArrayIndent: true, noRefs: true, sortKeys: truthy(sort ?? false) }),
    ),
  ),
  fromyaml: defineFunction("fromyaml", ["value", "default?"], ([text, fallback]) =>
    orDefault(fallback, () => fromJs(parseYaml(str(text), "fromyaml()", "dbt", new Report(".")).value)),
  ),
  set: defineFunction("set", ["value", "default?"], ([value, fallback]) =>
    orDefault(fallback, () => new PySet(iterate(value))),
  ),
  set_strict: defineFunction("set_strict", ["value"], ([value]) => new PySet(iterate(value))),
  zip: hostFunction("zip", ({ args, kwargs }) => orDefault(kwargs.get("default"), () => zip(args))),
  zip_strict: hostFunction("zip_strict", ({ args }) => zip(args)),
  local_md5: defineFunction("local_md5", ["value"], ([value]) =>
    hash("md5", asText(value, "The argument of local_md5()"), "hex"),
  ),
  diff_of_two_dicts: defineFunction("diff_of_two_dicts", ["dict_a", "dict_b"], ([a, b]) => difference(a, b)),
  try_or_compiler_error: hostFunction("try_or_compiler_error", (call) => {
    const [message = "", callee = null, ...args] = call.args;
    return attempt(
      () => callValue(callee, args, call.kwargs, call),
      () => {
        throw new TemplateFault(str(message));
      },
    );
  }),
  // dbt saves a materialization's SQL under target/run. A template here has no way to the disk.
  write: hostFunction("write", () => ""),
  debug: hostFunction("debug", () => ""),
  validation: hostObject("validation", {
    any: Object.assign(hostObject("any", {}), { item: (allowed: Value) => validator(allowed) }),
  }),
};

/** `validation.any["a", "b"]`. A Python type among the choices is undefined here, and allows every value. */
function validator(allowed: Value): Value {
  const choices = allowed instanceof Tuple ? allowed.items : [allowed];
  return defineFunction("validator", ["value"], ([value]) => {
    if (choices.some((choice) => (typeof choice === "object" && choice !== null) || equals(choice, value))) return null;
    throw new TemplateFault(`Expected one of ${choices.map(repr).join(", ")}, not ${repr(value)}.`);
  });
}

function exceptions({ pass }: Context): Value {
  return hostObject("exceptions", (name) => {
    if (name === "warn") {
      return defineFunction(name, ["msg", "node?"], ([message]) => {
        pass.live?.runtime.log(str(message), "warning");
        return "";
      });
    }
    return hostFunction(name, ({ args, kwargs }) => {
      const words = [...args, ...kwargs.values()];
      const plain = /^raise_(compiler_error|database_error|not_implemented|fail_fast_error)$/.test(name);
      throw new TemplateFault(plain ? str(words[0] ?? name).trim() : `${name}: ${words.map(str).join(", ")}`);
    });
  });
}

function unsupported(name: string, what: string): Members[string] {
  return ({ pass }) =>
    hostFunction(name, () => {
      if (pass.live) throw new TemplateFault(`${name}() needs ${what}, which tsmodel does not support.`);
      return "";
    });
}

/** The functions that need no node and no warehouse. The first render is silent, so each line is logged once. */
export const functionMembers: Members = {
  ...Object.fromEntries(Object.entries(CONSTANT).map(([name, value]) => [name, () => value])),
  exceptions,
  log: ({ pass }) =>
    defineFunction("log", ["msg", "info?"], ([message, info]) => {
      if (truthy(info ?? false)) pass.live?.runtime.log(str(message), "info");
      return "";
    }),
  print: ({ pass }) =>
    defineFunction("print", ["msg"], ([message]) => {
      pass.live?.runtime.log(str(message), "info");
      return "";
    }),
  metric: unsupported("metric", "dbt's semantic layer"),
  function: unsupported("function", "dbt's user-defined functions"),
  load_agate_table: unsupported("load_agate_table", "a project's own seed materialization"),
  submit_python_job: unsupported("submit_python_job", "Python models"),
};
