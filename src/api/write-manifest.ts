import { join } from "node:path";
import type { Manifest } from "../compile/manifest.ts";
import { manifestJson } from "../compile/manifest-json.ts";
import { writeWhole } from "./artifacts.ts";

export function writeManifest(manifest: Manifest): void {
  writeWhole(join(manifest.project.targetDir, "manifest.json"), JSON.stringify(manifestJson(manifest)));
}
