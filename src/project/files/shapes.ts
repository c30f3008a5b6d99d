import * as z from "zod";

// The building blocks of every schema here. `env_var()` gives text, so flags and numbers may be written as text.

export const flag = z.preprocess(
  (value) => (typeof value === "string" && /^(true|false)$/i.test(value) ? value.toLowerCase() === "true" : value),
  z.boolean(),
);

export function numeric<S extends z.ZodType>(schema: S) {
  return z.preprocess(
    (value) => (typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value) ? Number(value) : value),
    schema,
  );
}

/** Text, of which YAML may have made a number: a column named 2024. */
export const word = z.union([z.string().min(1), z.number()]).transform(String);

export const mapping = z.record(z.string(), z.unknown());

/** A key that dbt takes, and that gives tsmodel nothing to do. */
export const unused = z.unknown();

/** The value of a DuckDB setting or option. */
export const setting = z.union([z.string(), z.number(), z.boolean()]);

export function oneOrMany<S extends z.ZodType>(item: S) {
  return z.union([z.array(item), item]).transform((value) => (Array.isArray(value) ? value : [value]) as z.output<S>[]);
}

export const words = oneOrMany(word);

/** A mapping whose keys are all optional. A key with no value, as YAML allows, counts as left out. */
export function optionalKeys<Shape extends Record<string, z.ZodType>>(shape: Shape) {
  const entries = Object.entries(shape).map(([key, schema]) => [key, schema.nullish()]);
  return Object.fromEntries(entries) as { [K in keyof Shape]: z.ZodOptional<z.ZodNullable<Shape[K]>> };
}

export const quoting = z.object({ database: flag, schema: flag, identifier: flag, column: flag }).partial();
