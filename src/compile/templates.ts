import type { TypeScriptModel } from "../client/model-parts.ts";
import { parse, type Template } from "../jinja/index.ts";
import type { Project } from "../project/project.ts";
import { MacroLibrary } from "./context/macro-library.ts";
import type { SqlNode } from "./manifest.ts";

/** A project's parsed templates, kept from the first render for the second so that the manifest stays plain data. */
class Templates {
  readonly macros: MacroLibrary;
  /** By file. */
  readonly typeScript = new Map<string, TypeScriptModel>();
  readonly #parsed = new Map<string, Template>();

  constructor(project: Project) {
    this.macros = new MacroLibrary(project);
  }

  of({ id, rawCode, place, codeLine }: Pick<SqlNode, "id" | "rawCode" | "place" | "codeLine">): Template {
    const known = this.#parsed.get(id);
    if (known?.source === rawCode && known.file === place.file) return known;
    const template = parse(rawCode, place.file, codeLine);
    this.#parsed.set(id, template);
    return template;
  }
}

const byProject = new WeakMap<Project["packages"], Templates>();

export function templatesOf(project: Project): Templates {
  let templates = byProject.get(project.packages);
  if (!templates) {
    templates = new Templates(project);
    byProject.set(project.packages, templates);
  }
  return templates;
}
