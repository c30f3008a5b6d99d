import type { Reference } from "./manifest.ts";

/** A reference as it is written in a template. */
export function referenceText(reference: Reference): string {
  const quoted = (...words: (string | undefined)[]) =>
    words.flatMap((word) => (word === undefined ? [] : [`'${word.replace(/['\\]/g, "\\$&")}'`])).join(", ");
  if (reference.kind === "source") return `source(${quoted(reference.source, reference.table)})`;
  const version = reference.version === undefined ? "" : `, version=${quoted(reference.version)}`;
  return `ref(${quoted(reference.package, reference.name)}${version})`;
}

/** A generic test's `model` argument as dbt's manifest spells it. */
export function modelArgument(subject: Reference): string {
  return `{{ get_where_subquery(${referenceText({ ...subject, package: undefined })}) }}`;
}
