import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { globSync } from "tinyglobby";
import { type Fault, failed, invalid, messageOf } from "../../base/faults.ts";
import { packageRoot } from "../../base/package-root.ts";
import { Secrets } from "../../base/secrets.ts";
import { listed } from "../../base/wording.ts";
import { findCodeFile } from "../../project/files/code-files.ts";
import { fileFinder, isFolder } from "../../project/files/find-files.ts";
import { placeName } from "../../project/files/read-text.ts";
import { loadLayout } from "../../project/load-layout.ts";
import type { Env } from "../../project/project.ts";
import { nameOfFolder } from "../../project/settings/native-settings.ts";
import { hasProjectFile } from "../../project/settings/project-file.ts";
import { isUrl } from "../../storage/location.ts";
import { snakeCase } from "./names.ts";
import { GITIGNORE, STARTER, settingsFiles } from "./starter-files.ts";

export interface InitOptions {
  /** Made if it is not there. Defaults to the current folder. */
  readonly projectDir?: string;
  /** A folder of data files, one file, or a bucket's URL, to draft models for. A path is taken from the current folder. */
  readonly from?: string;
  readonly example?: "lakehouse";
  readonly env?: Env;
  readonly signal?: AbortSignal;
}

export interface InitResult {
  /** Absolute. */
  readonly projectDir: string;
  /** Relative to the project. */
  readonly files: readonly string[];
  /** What `from` was found to hold. */
  readonly tables: readonly {
    readonly name: string;
    readonly files: number;
    readonly rows: number;
    readonly columns: number;
    readonly key?: string;
  }[];
  readonly warnings: readonly Fault[];
}

type Files = Readonly<Record<string, string | Buffer>>;

const EXAMPLE = ["models/**", "seeds/**", "tests/sql/**", "data/sample/**", "profiles.ts", "tsmodel.config.ts"];

export async function initProject(options: InitOptions): Promise<InitResult> {
  const { from, example } = options;
  const projectDir = realPath(resolve(options.projectDir ?? "."));
  if (from !== undefined && example !== undefined) throw invalid("Give either --from or --example, not both.");
  if (example !== undefined && example !== "lakehouse")
    throw invalid(`There is no example "${example}".`, { hint: "The example is lakehouse." });
  if (existsSync(projectDir) && !isFolder(projectDir)) throw invalid(`${projectDir} is a file, not a folder.`);
  const isNew = !hasProjectFile(projectDir);
  if (!isNew && from === undefined)
    throw invalid(`${projectDir} is already a project.`, {
      hint: "Name a new folder, or add models for your files with --from FOLDER.",
    });

  const existing = isNew ? undefined : await loadLayout({ projectDir, env: options.env });
  const modelFolders = (existing?.layout.paths.models ?? ["models"]).map(
    (folder) => placeName(projectDir, resolve(projectDir, folder)) || ".",
  );
  const { files, ...found } =
    from === undefined
      ? { files: example ? exampleFiles() : STARTER, tables: [], warnings: [] }
      : await draft(from, projectDir, modelFolders[0] ?? "models", {
          ...options,
          env: existing?.scope.env ?? options.env,
        });
  const settings = Object.entries(isNew ? settingsFiles(nameOfFolder(projectDir)) : {}).filter(
    ([name]) => !findCodeFile(projectDir, name.replace(/\.ts$/, "")),
  );
  const ignore: Files = existsSync(join(projectDir, ".gitignore"))
    ? {}
    : { ".gitignore": example ? `${GITIGNORE}/data/*\n!/data/sample/\n` : GITIGNORE };
  return {
    projectDir,
    files: writeAll(projectDir, modelFolders, { ...ignore, ...Object.fromEntries(settings), ...files }),
    ...found,
  };
}

/** With links resolved as far as it exists, as a loaded project's folder is. */
function realPath(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPath(dirname(path)), basename(path));
}

function exampleFiles(): Files {
  return Object.fromEntries(
    globSync(EXAMPLE, { cwd: packageRoot }).map((file) => [file, readFileSync(join(packageRoot, file))]),
  );
}

async function draft(
  from: string,
  projectDir: string,
  modelFolder: string,
  { env = process.env, signal }: InitOptions,
) {
  const secrets = new Secrets();
  const isRemote = isUrl(from);
  if (isRemote && secrets.redact(from) !== from)
    throw invalid("The URL holds a credential, which would be written into the project.", {
      hint: "Give it through the environment instead.",
    });
  if (!isRemote && !existsSync(from)) throw invalid(`There is no folder or file ${resolve(from)}.`);
  const isFile = !isRemote && statSync(from).isFile();
  const location = isRemote ? from : realpathSync(isFile ? dirname(from) : from);

  const [{ surveyFolder }, { draftModels }] = await Promise.all([import("./survey.ts"), import("./draft-models.ts")]);
  const { tables, warnings } = await surveyFolder(location, isFile ? basename(from) : undefined, {
    env,
    secrets,
    signal,
  });
  const source = snakeCase(basename(from.replace(isFile ? /\.[^/\\]*$/ : /[/\\.]*$/, "")), "files");
  return {
    files: draftModels(modelFolder, source, isRemote ? location : placeName(projectDir, location) || ".", tables),
    tables: tables.map(({ name, files, rows, columns }) => ({
      name,
      files: files.length,
      rows,
      columns: columns.length,
      key: columns.find(({ isKey }) => isKey)?.clean,
    })),
    warnings,
  };
}

/** Writes nothing at all if any of the files, or a model of the same name, is already there. */
function writeAll(dir: string, modelFolders: readonly string[], files: Files): string[] {
  const names = Object.keys(files).sort();
  const models = fileFinder(dir, dir)(modelFolders).filter(({ extension }) => /^(sql|model\.)/.test(extension));
  const taken = new Set([
    ...names.filter((name) => lstatSync(join(dir, name), { throwIfNoEntry: false })),
    ...models
      .filter((model) => names.some((name) => !name.startsWith("tests/") && basename(name) === `${model.name}.sql`))
      .map(({ file }) => file),
  ]);
  const [first, ...others] = taken;
  if (first !== undefined)
    throw invalid(
      `This is already there, so nothing was written.${others.length > 0 ? `\nAlso in the way: ${listed(others)}.` : ""}`,
      {
        place: { file: first },
        hint: "Move what is there away, or start the project in another folder. To add one table, give --from its file or folder alone.",
      },
    );
  for (const name of names) {
    try {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      writeFileSync(join(dir, name), files[name] ?? "", { flag: "wx" });
    } catch (error) {
      throw failed(`Could not write ${name}: ${messageOf(error)}`);
    }
  }
  return names;
}
