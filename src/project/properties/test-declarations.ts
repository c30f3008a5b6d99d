import { layerOf } from "../config/check-layer.ts";
import { isMapping, Written } from "../files/written.ts";
import type { TestDeclaration } from "../project.ts";
import type { Reading } from "./reading.ts";

/** Config keys that dbt's older spelling writes among the arguments. */
export const CONFIG_AMONG_ARGUMENTS: readonly string[] = [
  ...["severity", "tags", "enabled", "where", "limit", "warn_if", "error_if", "fail_calc"],
  ...["store_failures", "store_failures_as", "meta", "database", "schema", "alias"],
];

/** What a test takes from the place where it is written. */
interface Host {
  readonly column?: string;
  readonly quote?: boolean;
  readonly tags: readonly string[];
}

/** The tests under an entry's `data_tests` or `tests`. */
export function testsOf(entry: Written, host: Host, reading: Reading): TestDeclaration[] {
  const [current, older] = [entry.at("data_tests"), entry.at("tests")];
  if (current.isSet && older.isSet)
    reading.report.fault({
      message: '"tests" and "data_tests" are one key, so only one can be used.',
      place: older.place,
    });
  return (current.isSet ? current : older).items().flatMap((written) => declaration(written, host, reading) ?? []);
}

function declaration(written: Written, host: Host, { report, renderer }: Reading): TestDeclaration | undefined {
  const { place } = written;
  const refuse = (message: string, hint?: string, at = place) => void report.fault({ message, hint, place: at });

  const [fullName, body] = nameAndBody(written);
  if (typeof fullName !== "string")
    return refuse(
      "A test is a name, or one name with its arguments below it.",
      isMapping(written.value) ? "Indent the arguments further than the test's name." : undefined,
    );
  const [, namespace, test] = /^(?:([a-z_]\w*)\.)?([a-z_]\w*)$/i.exec(fullName.trim()) ?? [];
  if (test === undefined)
    return refuse(
      `"${fullName}" is not the name of a test.`,
      "Write one test an item, such as not_null or dbt_utils.at_least_one.",
    );
  for (const part of [body, body.at("config"), body.at("arguments")])
    if (part.isSet && !isMapping(part.value))
      return refuse(
        `The arguments and config of ${fullName} must be a mapping.`,
        "For example: accepted_values: { values: [a, b] }",
        part.place,
      );

  const nested = body.at("arguments").entries();
  const own = body
    .entries()
    .filter(([key]) => !["test_name", "name", "description", "config", "arguments"].includes(key));
  const configKeys = [...own.filter(([key]) => CONFIG_AMONG_ARGUMENTS.includes(key)), ...body.at("config").entries()];
  const argumentKeys = [...own.filter(([key]) => !CONFIG_AMONG_ARGUMENTS.includes(key)), ...nested];
  for (const keys of [configKeys, argumentKeys]) {
    const twice = keys.find(([key], index) => keys.findIndex(([other]) => other === key) !== index);
    if (twice) return refuse(`The test sets "${twice[0]}" twice.`, undefined, twice[1].place);
  }
  if (host.tags.length > 0) {
    const { value } = configKeys.find(([key]) => key === "tags")?.[1] ?? {};
    configKeys.push(["tags", new Written([...host.tags, value ?? []].flat(), place)]);
  }

  const { column_name: named, ...args } = Object.fromEntries(argumentKeys.map(([key, { value }]) => [key, value]));
  const isColumn = typeof named === "string" || named === undefined || named === null;
  const [name, description] = [body.at("name"), body.at("description")];
  return {
    test,
    namespace,
    name: name.isSet ? String(name.value) : undefined,
    description: description.isSet ? renderer.text(String(description.value), description.place) : "",
    column: host.column ?? (typeof named === "string" ? named : undefined),
    underColumn: host.column !== undefined,
    quoteColumn: host.quote ?? false,
    arguments: isColumn ? args : { ...args, column_name: named },
    config: layerOf(configKeys, place),
    place,
  };
}

function nameAndBody(written: Written): [name: unknown, body: Written] {
  if (!isMapping(written.value)) return [written.value, new Written(undefined, written.place)];
  if (written.at("test_name").isSet) return [written.value.test_name, written];
  const [only, ...others] = written.entries();
  return only && others.length === 0 ? only : [undefined, written];
}
