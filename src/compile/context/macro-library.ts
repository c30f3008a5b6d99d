import { describePlace, type Fault, TsmodelError } from "../../base/faults.ts";
import { type Definition, parseDefinitions } from "../../jinja/index.ts";
import type { Project, TextFile } from "../../project/project.ts";

/** The namespaces of the macros that ship with tsmodel. */
export const DBT = "dbt";
export const STANDARD = "tsmodel";

const OPENING = /\{%[-+]?\s*(macro|test|data_test|materialization)\s+(\w+)(?:[^%]*?adapter\s*=\s*["'](\w+))?/g;

/** A macro's name, and those of the implementations that it may dispatch to. */
export function spellingsOf(name: string): string[] {
  return [name, `default__${name}`, `duckdb__${name}`];
}

/** The name by which templates call it. */
export function macroName({ kind, name, options }: Definition): string {
  if (kind === "materialization") return `materialization_${name}_${options.adapter ?? "default"}`;
  return kind === "test" ? `test_${name}` : name;
}

/** One package's macros. A file is parsed only once one of its names is asked for, since most never are. */
class Shelf {
  /** The files that seem to define each name. A mention in a comment is weeded out by parsing. */
  readonly #candidates = new Map<string, Set<TextFile>>();
  readonly #parsed = new Map<TextFile, readonly Definition[] | TsmodelError>();
  readonly #found = new Map<string, Definition | undefined>();

  constructor(files: readonly TextFile[]) {
    for (const file of files) {
      for (const [, kind, word = "", adapter = "default"] of file.text.matchAll(OPENING)) {
        const name =
          kind === "macro" ? word : kind === "materialization" ? `materialization_${word}_${adapter}` : `test_${word}`;
        this.#candidates.set(name, (this.#candidates.get(name) ?? new Set<TextFile>()).add(file));
      }
    }
  }

  names(): string[] {
    return [...this.#candidates.keys()];
  }

  mayHave(name: string): boolean {
    return this.#candidates.has(name);
  }

  find(name: string): Definition | undefined {
    const files = this.#candidates.get(name);
    if (!files) return undefined;
    if (!this.#found.has(name)) {
      const definitions = [...files].flatMap((file) => {
        const parsed = this.parse(file);
        if (parsed instanceof TsmodelError) throw parsed;
        return parsed;
      });
      this.#found.set(
        name,
        definitions.find((definition) => macroName(definition) === name),
      );
    }
    return this.#found.get(name);
  }

  parse(file: TextFile): readonly Definition[] | TsmodelError {
    let parsed = this.#parsed.get(file);
    if (!parsed) {
      try {
        parsed = parseDefinitions(file.text, file.file).filter(({ kind }) => kind !== "docs" && kind !== "snapshot");
      } catch (error) {
        if (!(error instanceof TsmodelError)) throw error;
        parsed = error;
      }
      this.#parsed.set(file, parsed);
    }
    return parsed;
  }
}

/** Every macro that a project can reach, by package. */
export class MacroLibrary {
  readonly #shelves = new Map<string, Shelf>();

  constructor({ packages, builtinMacros }: Project) {
    this.#shelves.set(STANDARD, new Shelf(builtinMacros.standard));
    for (const { name, macros } of packages) {
      // A project that shares the namespace's name must not hide the standard macros.
      this.#shelves.set(name, new Shelf(name === STANDARD ? [...macros, ...builtinMacros.standard] : macros));
    }
    this.#shelves.set(DBT, new Shelf(builtinMacros.dbt));
  }

  hasPackage(name: string): boolean {
    return this.#shelves.has(name);
  }

  find(packageName: string, name: string): Definition | undefined {
    return this.#shelves.get(packageName)?.find(name);
  }

  names(packageName: string): string[] {
    return this.#shelves.get(packageName)?.names() ?? [];
  }

  /** Answers without parsing, so a macro that is commented out counts too. */
  mayHave(packageName: string, name: string): boolean {
    return this.#shelves.get(packageName)?.mayHave(name) ?? false;
  }

  /** For listings, which a broken file that no node uses should not stop. */
  findIfSound(packageName: string, name: string): Definition | undefined {
    try {
      return this.find(packageName, name);
    } catch (error) {
      if (error instanceof TsmodelError) return undefined;
      throw error;
    }
  }

  /** The syntax errors and repeated names among these files of a package. */
  check(packageName: string, files: readonly TextFile[]): Fault[] {
    const faults: Fault[] = [];
    const seen = new Map<string, Definition>();
    for (const file of files) {
      const parsed = this.#shelves.get(packageName)?.parse(file) ?? [];
      if (parsed instanceof TsmodelError) {
        faults.push(...parsed.faults);
        continue;
      }
      for (const definition of parsed) {
        const earlier = seen.get(macroName(definition));
        seen.set(macroName(definition), definition);
        if (!earlier) continue;
        faults.push({
          message: `The ${definition.kind} "${definition.name}" is also defined at ${describePlace(earlier)}.`,
          place: { file: definition.file, line: definition.line },
          hint: "Rename or remove one of them.",
        });
      }
    }
    return faults;
  }
}
