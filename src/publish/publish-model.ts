import type { Connection } from "../warehouse/connection.ts";
import { publishDelta } from "./delta/publish.ts";
import { publishPlainFiles } from "./plain-files.ts";
import type { PublishRequest, PublishResult } from "./request.ts";
import { inTableFolder } from "./table-folder.ts";

/** Brings a model's published table up to its committed build. Safe to repeat, and to cut short at any point. */
export async function publishModel(connection: Connection, request: PublishRequest): Promise<PublishResult> {
  const { name, config, context } = request;
  const { publish } = config;
  if (!publish) return { mode: "unchanged", rows: 0 };
  const write = publish.format === "delta" ? publishDelta : publishPlainFiles;
  return inTableFolder(connection, { name, publish, context }, (folder) => write(folder, request, publish));
}
