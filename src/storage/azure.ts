import type { Readable } from "node:stream";
import type { RestError } from "@azure/storage-blob";
import { azurePlace, containerClient } from "./azure-client.ts";
import { splitQuery } from "./location.ts";
import type { StorageOptions } from "./options.ts";
import { isNetworkError, type Service, type Trouble, WRITER_KEY } from "./remote.ts";
import type { StorageContext, StoredFile } from "./store.ts";
import { transferAll } from "./transfer.ts";

const BLOCK = 16 * 2 ** 20;

export async function azureService(
  location: string,
  options: StorageOptions,
  context: StorageContext,
): Promise<Service> {
  const place = azurePlace(location);
  const client = await containerClient(place, options, context);
  const blob = (path: string) => client.getBlockBlobClient(place.root + path);
  const send = { abortSignal: context.signal };
  const base = splitQuery(location)[0].replace(/\/*$/, "/");
  return {
    kind: "azure",
    container: `container ${place.container}`,
    credentialsHint:
      "Set AZURE_STORAGE_CONNECTION_STRING, or `connection_string`, `account_key` or `sas_token` in `storage`, or sign in with `az login`.",
    describe: (path) => base + path,
    async list(prefix) {
      const files: StoredFile[] = [];
      const pages = client
        .listBlobsFlat({ prefix: place.root + prefix, includeMetadata: true, ...send })
        .byPage({ maxPageSize: 1000 });
      for await (const page of pages) {
        for (const { name, properties, metadata } of page.segment.blobItems) {
          if (name.endsWith("/") || isFolder(metadata)) continue;
          const { contentLength = 0, etag, lastModified } = properties;
          files.push({
            path: name.slice(place.root.length),
            size: contentLength,
            stamp: quoted(etag),
            modifiedMs: Number(lastModified),
          });
        }
      }
      return files;
    },
    async head(path) {
      const { contentLength = 0, etag = "", lastModified, metadata } = await blob(path).getProperties(send);
      if (isFolder(metadata)) throw Object.assign(new Error("It is a folder"), { statusCode: 404 });
      return {
        path,
        size: contentLength,
        stamp: quoted(etag),
        modifiedMs: Number(lastModified ?? 0),
        writer: metadata?.[WRITER_KEY],
      };
    },
    async open(path, start, stamp) {
      const found = await blob(path).download(start, undefined, {
        ...send,
        maxRetryRequests: 0,
        ...(stamp && { conditions: { ifMatch: stamp } }),
      });
      return { body: found.readableStreamBody as Readable, start, size: found.contentLength };
    },
    async write(path, content, writer, onProgress) {
      const how = {
        ...send,
        blockSize: BLOCK,
        maxSingleShotSize: BLOCK,
        concurrency: 4,
        ...(writer && { conditions: { ifNoneMatch: "*" }, metadata: { [WRITER_KEY]: writer } }),
        ...(onProgress && { onProgress: ({ loadedBytes }: { loadedBytes: number }) => onProgress(loadedBytes) }),
      };
      await ("data" in content ? blob(path).uploadData(content.data, how) : blob(path).uploadFile(content.file, how));
    },
    async delete(paths) {
      await transferAll(paths, (path) => blob(path).deleteIfExists(send));
    },
    troubleOf,
    close() {},
  };
}

/** ADLS Gen2 lists each folder as an empty blob. */
function isFolder(metadata: Record<string, string> | undefined): boolean {
  return Object.entries(metadata ?? {}).some(
    ([key, value]) => key.toLowerCase() === "hdi_isfolder" && String(value) === "true",
  );
}

/** A listing gives an ETag bare, and a header gives it in quotes. */
function quoted(etag: string): string {
  return etag.startsWith('"') ? etag : `"${etag}"`;
}

function troubleOf(error: unknown): Trouble {
  const { statusCode, name, code, details } = error as RestError;
  const reason = code ?? (details as { errorCode?: string } | undefined)?.errorCode ?? "";
  if (reason === "ContainerNotFound") return "no-bucket";
  if (statusCode === 401 || /Authentication|CredentialUnavailable/.test(`${name} ${reason}`)) return "credentials";
  if (statusCode === 404) return "no-file";
  if (statusCode === 403) return "denied";
  if (statusCode === 412 || reason === "BlobAlreadyExists") return "precondition";
  return isNetworkError(error) ? "unreachable" : "other";
}
