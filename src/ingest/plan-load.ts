import { failed, invalid } from "../base/faults.ts";
import { digest } from "../base/hash.ts";
import { didYouMean } from "../base/suggest.ts";
import { listed } from "../base/wording.ts";
import { type Store, type StoredFile, sameStamp } from "../storage/store.ts";
import { type IngestContext, withStore } from "./context.ts";
import { deltaFiles, deltaFolder, refuseDeltaParts } from "./delta-source.ts";
import { columnKey, type FileSource } from "./file-source.ts";
import { hashUnpacked, withHashes } from "./hash-file.ts";
import { COMPRESSED, fixedFolder, folderValues, listFiles } from "./list-files.ts";
import { formerSelves, warnOfCopies, withoutTwins } from "./recognise-files.ts";

/** A file is known by its path and hash. Its size and stamp only save hashing it again. */
export interface LoadedFile {
  readonly path: string;
  readonly hash: string;
  readonly size: number;
  readonly stamp: string;
}

export interface SourceFile extends LoadedFile, StoredFile {
  /** A Delta table's log vouches for it, and its hash is not of its bytes. */
  readonly inDelta?: boolean;
}

export interface LoadOptions {
  /** `stream` takes the files that are not loaded yet; `all` takes every file. */
  readonly mode: "stream" | "all";
  readonly partitions?: Readonly<Record<string, string>>;
  readonly context: IngestContext;
}

interface LoadPlan {
  /** To read now, sorted by path. */
  readonly files: SourceFile[];
  /** Paths whose earlier rows must go. `files` has what replaces them, unless a Delta table has dropped them. */
  readonly reloaded: string[];
  /** The same content under a new stamp. */
  readonly restamped: LoadedFile[];
  /** The cap on files left some for another load. */
  readonly more: boolean;
}

export function planLoad(source: FileSource, loaded: readonly LoadedFile[], options: LoadOptions): Promise<LoadPlan> {
  const { mode, context } = options;
  return withStore(source, context, async (store) => {
    const folder = await deltaFolder(store, source);
    if (folder !== undefined) return planDelta(source, folder, loaded, options);
    const found = await listFiles(store, source);
    await refuseDeltaParts(store, found, source);
    if (found.length === 0 && (loaded.length === 0 || mode === "all")) throw await noFiles(store, source);
    return planFiles(store, source, found, loaded, options);
  });
}

async function planFiles(
  store: Store,
  source: FileSource,
  found: readonly StoredFile[],
  loaded: readonly LoadedFile[],
  { mode, partitions = {}, context }: LoadOptions,
): Promise<LoadPlan> {
  const before = new Map(loaded.map((file) => [file.path, file]));
  const distinct = withoutTwins(found, before, context.warn);
  const present = new Set(distinct.map(({ path }) => path));
  const gone = loaded.filter(({ path }) => !present.has(path));
  const former = formerSelves(
    distinct.filter(({ path }) => !before.has(path)),
    gone,
  );
  const entryOf = ({ path }: StoredFile) => before.get(path) ?? former.get(path)?.entry;
  const chosen = inPartitions(distinct, partitions, source);
  const ready = mode === "stream" ? settled(chosen, source) : chosen;

  const { hashed, restamped, changed } = await compare(store, ready, entryOf, context);
  for (const { path } of changed) if (former.get(path)?.moved) former.delete(path);
  const altered = changed.filter(entryOf);
  const reloaded = mode === "stream" ? toReload(altered, source, context) : altered;
  // A writer makes its file before it fills it. A web server may just not say a size.
  const isBegun = ({ size }: StoredFile) => size > 0 || mode === "all" || store.kind === "http";
  const unknown = ready.filter((file) => !entryOf(file) && isBegun(file));
  const cap = (mode === "stream" ? source.maxFilesPerLoad : undefined) ?? unknown.length;
  const fresh = await withHashes(store, unknown.slice(0, cap), context);

  const taken = new Map([...(mode === "stream" ? reloaded : hashed), ...fresh].map((file) => [file.path, file]));
  const files = ready.flatMap(
    (file) => taken.get(file.path) ?? (mode === "all" ? { ...file, hash: entryOf(file)?.hash ?? "" } : []),
  );
  warnOfCopies(fresh, mode === "stream" ? loaded : files.filter(entryOf), context.warn);
  return {
    files,
    reloaded: reloaded.map((file) => (entryOf(file) as LoadedFile).path),
    restamped,
    more: unknown.length > cap,
  };
}

/** Hashes those loaded files whose stamps leave doubt, and sorts them into the same and the changed. */
async function compare(
  store: Store,
  files: readonly StoredFile[],
  entryOf: (file: StoredFile) => LoadedFile | undefined,
  context: IngestContext,
) {
  const isPackedSince = (file: StoredFile) => COMPRESSED.test(file.path) && !COMPRESSED.test(entryOf(file)?.path ?? "");
  const doubtful = files.filter((file) => {
    const entry = entryOf(file);
    return entry && !sameStamp(file, entry) && !(file.stamp === entry.stamp && isPackedSince(file));
  });
  const hashed = await withHashes(store, doubtful, context);
  const unpacked = await withHashes(store, doubtful.filter(isPackedSince), context, hashUnpacked);
  const contents = new Map([...hashed, ...unpacked].map(({ path, hash }) => [path, hash]));
  const isSame = (file: StoredFile) => contents.get(file.path) === entryOf(file)?.hash;
  return {
    hashed: hashed.map((file) => (isSame(file) ? { ...file, hash: contents.get(file.path) as string } : file)),
    restamped: hashed.filter(isSame).map((file) => ({ ...(entryOf(file) as LoadedFile), stamp: file.stamp })),
    changed: hashed.filter((file) => !isSame(file)),
  };
}

/** An update or a delete takes data files out of a Delta table, so a file that is gone counts as one that changed. */
async function planDelta(
  source: FileSource,
  folder: string,
  loaded: readonly LoadedFile[],
  { mode, partitions = {}, context }: LoadOptions,
): Promise<LoadPlan> {
  const { files: live, schemaStamp } = await deltaFiles(source, folder, context);
  // Columns can change while the files stay, which matters to whoever reads the table whole.
  const hashOf = (stamp: string) => (mode === "all" ? digest(stamp, schemaStamp) : stamp);
  const files = inPartitions(live, partitions, source).map((file) => ({
    ...file,
    hash: hashOf(file.stamp),
    inDelta: true,
  }));
  const plan = { files, reloaded: [], restamped: [], more: false };
  if (mode === "all") return plan;
  if (source.onChangedFile === "ignore" || source.maxFilesPerLoad !== undefined)
    throw invalid(
      `Source ${source.label} is a Delta table, where \`on_changed_file: ignore\` and \`max_files_per_load\` would double or lose rows.`,
    );

  const [now, before] = [
    new Map(live.map(({ path, stamp }) => [path, stamp])),
    new Map(loaded.map(({ path, hash }) => [path, hash])),
  ];
  const reloaded = loaded.filter(({ path, hash }) => now.get(path) !== hash).map(({ path }) => path);
  if (reloaded.length > 0 && source.onChangedFile === "fail")
    throw failed(`The Delta table of source ${source.label} has rewritten or deleted rows that were already loaded.`, {
      hint: "Set `on_changed_file: reload` to follow such changes, or run with --full-refresh.",
    });
  return { ...plan, reloaded, files: files.filter(({ path, hash }) => before.get(path) !== hash) };
}

function settled(files: readonly StoredFile[], { minAgeSeconds }: FileSource): readonly StoredFile[] {
  const latest = Date.now() - minAgeSeconds * 1000;
  return minAgeSeconds === 0 ? files : files.filter((file) => file.modifiedMs <= latest);
}

function toReload(changed: SourceFile[], source: FileSource, context: IngestContext): SourceFile[] {
  if (changed.length === 0 || source.onChangedFile === "reload") return changed;
  const what = `${listed(changed.map(({ path }) => path))} of source ${source.label} changed after being loaded`;
  if (source.onChangedFile === "fail")
    throw failed(`${what}.`, {
      hint: "Put the old content back, or set `on_changed_file: reload` to replace its rows or `ignore` to keep them, or run with --full-refresh.",
    });
  context.warn(`${what}; the rows loaded before are kept.`);
  return [];
}

function inPartitions(files: readonly StoredFile[], partitions: Readonly<Record<string, string>>, source: FileSource) {
  let rest = files;
  for (const [key, wanted] of Object.entries(partitions)) {
    const folderValue = ({ path }: StoredFile) => folderValues(path).get(columnKey(key));
    const within = rest.filter((file) => folderValue(file) === wanted);
    if (within.length === 0) {
      const known = [...new Set(rest.flatMap((file) => folderValue(file) ?? []))].reverse();
      throw failed(`Source ${source.label} has no file in a folder ${key}=${wanted}.`, {
        hint: known.length > 0 ? `It has ${listed(known)}.` : `None of its files is in a folder named ${key}=...`,
      });
    }
    rest = within;
  }
  return rest;
}

async function noFiles(store: Store, source: FileSource): Promise<Error> {
  const patterns = source.files.map((pattern) => store.describe(pattern)).join(" or ");
  const near = store.kind === "http" ? [] : await store.list(fixedFolder(source.files[0] ?? ""), 1);
  const paths = near.map(({ path }) => path);
  const others = paths.length > 0 ? `That folder holds ${listed(paths)}.` : undefined;
  return failed(`Source ${source.label} has no files: nothing matches ${patterns}.`, {
    ...(source.place && { place: source.place }),
    hint:
      didYouMean(source.files[0] ?? "", paths) ??
      others ??
      "Check its `location` and `files`, or add a file with `tsmodel land`.",
  });
}
