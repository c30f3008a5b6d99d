import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { checkShape } from "../files/check-shape.ts";
import { type Dialect, readYaml } from "../files/parse-yaml.ts";
import type { ValueRenderer } from "../files/render-values.ts";
import { flag, mapping, optionalKeys, word } from "../files/shapes.ts";
import type { NamedSelector } from "../project.ts";
import type { Report } from "../report.ts";

const FILE = "selectors.yml";

export const selectorsSchema = z.strictObject(
  optionalKeys({
    version: z.unknown(),
    anchors: z.unknown(),
    selectors: z.array(
      z.strictObject({
        name: word,
        definition: z.union([z.string(), mapping]),
        ...optionalKeys({ description: z.string(), default: flag }),
      }),
    ),
  }),
);

export function readSelectors(dialect: Dialect, renderer: ValueRenderer, report: Report): NamedSelector[] {
  const path = join(report.projectDir, FILE);
  const document = existsSync(path) ? report.attempt(() => readYaml(path, dialect, report)) : undefined;
  const written = document?.isSet ? renderer.tree(document) : undefined;
  if (!written) return [];
  const entries =
    checkShape(selectorsSchema, written, { report, unknownKeys: dialect === "dbt" ? "warn" : "fault", name: FILE })
      ?.selectors ?? [];
  return entries.map(({ name, definition, description, default: isDefault }, index) => {
    const { place } = written.at("selectors", index);
    const earlier = entries.slice(0, index);
    if (earlier.some((other) => other.name === name))
      report.fault({ message: `There is already a selector "${name}".`, place });
    if (isDefault && earlier.some((other) => other.default))
      report.fault({ message: "Only one selector can be the default.", place });
    return { name, definition, description: description ?? undefined, default: isDefault ?? false, place };
  });
}
