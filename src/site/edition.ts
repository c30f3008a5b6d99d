import { randomUUID } from "node:crypto";
import type { Manifest } from "../compile/manifest.ts";
import { manifestText } from "../compile/manifest-json.ts";
import { catalogJson } from "./catalog-json.ts";
import type { Collected } from "./collect/collect-site.ts";
import { renderHtml } from "./render-html.ts";
import type { Edition } from "./server.ts";

/** The site's files, with no secret in them. A `served` page listens for the edition that follows it. */
export function makeEdition(manifest: Manifest, { data, stored }: Collected, served: boolean): Edition {
  const { secrets } = manifest.project;
  const id = randomUUID();
  const files = new Map([
    ["index.html", renderHtml(data, secrets, served ? id : undefined)],
    ["manifest.json", manifestText(manifest)],
    ["catalog.json", secrets.json(catalogJson(manifest, stored))],
  ]);
  return { id, files };
}
