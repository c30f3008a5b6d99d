import { randomUUID } from "node:crypto";
import { Readable } from "node:stream";
import type { ReadableStream } from "node:stream/web";
import { failed, invalid } from "../base/faults.ts";
import { joinLocation, percentDecoded, splitQuery } from "./location.ts";
import type { StorageOptions } from "./options.ts";
import { backOff, DEFAULT_ATTEMPTS, isNetworkError, type Service, type Trouble } from "./remote.ts";
import type { StorageContext } from "./store.ts";

/** Starts the stamp of a file whose server gives no ETag or time. It equals no other, so the content decides. */
const UNSTAMPED = "unstamped:";

class StatusError extends Error {
  constructor(
    readonly status: number,
    text = "",
  ) {
    super(`HTTP ${status} ${text}`.trim());
  }
}

/** Files on a web server, which can be read by name but not listed or written. The empty path is the URL itself. */
export function httpService(location: string, options: StorageOptions, { secrets, signal }: StorageContext): Service {
  if (!URL.canParse(location)) throw invalid(`${secrets.redact(splitQuery(location)[0])} is not a valid URL.`);
  const base = new URL(location);
  const headers: Record<string, string> = { "accept-encoding": "identity", ...options.headers };
  if (base.username || base.password) {
    const password = percentDecoded(base.password);
    secrets.add(password);
    headers.authorization = `Basic ${Buffer.from(`${percentDecoded(base.username)}:${password}`).toString("base64")}`;
    [base.username, base.password] = ["", ""];
  }
  const urlOf = (path: string) => (path === "" ? base.href : joinLocation(base.href, path));
  const describe = (path: string) => splitQuery(base.href)[0].replace(/\/*$/, path === "" ? "" : "/") + path;

  async function request(path: string, method: string, more: Record<string, string> = {}): Promise<Response> {
    for (let failures = 1; ; failures++) {
      try {
        const response = await fetch(urlOf(path), { method, headers: { ...headers, ...more }, signal });
        if (response.ok) return response;
        await response.body?.cancel();
        throw new StatusError(response.status, response.statusText);
      } catch (error) {
        const passing =
          error instanceof StatusError ? [408, 429, 500, 502, 503, 504].includes(error.status) : isNetworkError(error);
        if (!passing || failures >= (options.max_attempts ?? DEFAULT_ATTEMPTS)) throw error;
        await backOff(failures, signal);
      }
    }
  }
  const refuse = (what: string, hint: string) => () =>
    Promise.reject(failed(`A web server's files cannot be ${what}: ${describe("")}`, { hint }));

  return {
    kind: "http",
    container: `server ${base.host}`,
    credentialsHint: "Give them as `headers` in `storage`.",
    describe,
    list: refuse(
      "listed",
      "Name each file in `files`, with no wildcard, or copy them to a folder with `tsmodel land`.",
    ),
    async head(path) {
      // Signed URLs, and some servers, answer only to GET.
      const response = await request(path, "HEAD").catch((error) =>
        error instanceof StatusError ? request(path, "GET") : Promise.reject(error),
      );
      await response.body?.cancel();
      const modifiedMs = Date.parse(response.headers.get("last-modified") ?? "") || 0;
      return { path, size: lengthOf(response) ?? 0, stamp: stampOf(response) ?? UNSTAMPED + randomUUID(), modifiedMs };
    },
    async open(path, start, stamp) {
      const unstamped = stamp.startsWith(UNSTAMPED);
      // With no stamp, nothing shows that a second answer is the rest of the first.
      if (unstamped && start > 0)
        throw failed(`Could not download ${describe(path)}: the connection was cut.`, { hint: "Run again." });
      const response = await request(path, "GET", start > 0 ? { range: `bytes=${start}-` } : {});
      if (stamp !== "" && !unstamped && (stampOf(response) ?? stamp) !== stamp) {
        await response.body?.cancel();
        throw new StatusError(412);
      }
      const body = response.body ? Readable.fromWeb(response.body as ReadableStream) : Readable.from([]);
      return { body, start: response.status === 206 ? start : 0, size: lengthOf(response) };
    },
    write: refuse("written", "Use a folder, S3 or Azure."),
    delete: refuse("deleted", "Use a folder, S3 or Azure."),
    troubleOf(error): Trouble {
      const troubles: Record<number, Trouble> = {
        401: "credentials",
        403: "denied",
        404: "no-file",
        410: "no-file",
        412: "precondition",
      };
      return error instanceof StatusError
        ? (troubles[error.status] ?? "other")
        : isNetworkError(error)
          ? "unreachable"
          : "other";
    },
    close() {},
  };
}

function stampOf({ headers }: Response): string | undefined {
  return headers.get("etag")?.replace(/^W\//, "") ?? headers.get("last-modified") ?? undefined;
}

/** The length of a body that arrives compressed says nothing of the bytes that it becomes. */
function lengthOf({ headers }: Response): number | undefined {
  return headers.has("content-length") && !headers.has("content-encoding")
    ? Number(headers.get("content-length"))
    : undefined;
}
