import { failed } from "../base/faults.ts";
import type { Secrets } from "../base/secrets.ts";

export interface StoredFile {
  /** Within the store's location, with forward slashes. */
  readonly path: string;
  readonly size: number;
  /** The ETag, or the times of a local file. It changes whenever the content does, and sometimes when it does not. */
  readonly stamp: string;
  readonly modifiedMs: number;
}

export interface StorageContext {
  readonly secrets: Secrets;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly signal?: AbortSignal;
}

export interface WriteOptions {
  /** Leave a file that is already there, and answer false. Of several such writers exactly one wins. */
  readonly ifAbsent?: boolean;
  /** An upload may take its source file away, which saves a copy on the same disk. */
  readonly move?: boolean;
  /** Given the bytes moved so far. */
  readonly onProgress?: (bytes: number) => void;
}

/** The files under one folder or URL. Every write is atomic, and every failure a `TsmodelError` free of secrets. */
export interface Store {
  readonly kind: "local" | "s3" | "azure" | "http";
  /** A file's full path or URL without credentials, for messages. The empty path is the location itself. */
  describe(path: string): string;
  /**
   * The files in a folder, sorted by path: at any depth, or down to `depth`, where 1 is the folder's own.
   * A folder that is not there has none.
   */
  list(folder?: string, depth?: number): Promise<StoredFile[]>;
  stat(path: string): Promise<StoredFile | undefined>;
  /** All of a small file, or nothing if it is not there. */
  read(path: string): Promise<Buffer | undefined>;
  /** Streams a file to disk. Fails if it is no longer the version that `file` describes. */
  download(file: StoredFile, toFile: string, onProgress?: (bytes: number) => void): Promise<void>;
  /** Answers whether it wrote. */
  put(path: string, data: Uint8Array | string, options?: WriteOptions): Promise<boolean>;
  /** Streams a local file in. Answers whether it wrote. */
  upload(path: string, fromFile: string, options?: WriteOptions): Promise<boolean>;
  /** Files that are not there are no error. */
  delete(paths: readonly string[]): Promise<void>;
  /** Where the file is on this machine. Only a local store has an answer. */
  localPath(path: string): string | undefined;
  /** Lets go of connections. */
  close(): void;
}

export function byPath(a: { path: string }, b: { path: string }): number {
  return a.path < b.path ? -1 : a.path > b.path ? 1 : 0;
}

/** Whether two sightings of a file show that its content has not changed. */
export function sameStamp(file: StoredFile, other: Pick<StoredFile, "size" | "stamp"> | undefined): boolean {
  return file.stamp === other?.stamp && file.size === other.size;
}

export function changedWhileRead(where: string): Error {
  return failed(`${where} changed while it was being read, so it was not used.`, {
    hint: "Run again once whatever writes it has finished.",
  });
}
