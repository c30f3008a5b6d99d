import { remembered } from "../base/remembered.ts";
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
  readonly #parsed = new Map<string, { readonly rawCode: string; readonly template: Template }>();

  constructor(project: Project) {
    this.macros = new MacroLibrary(project);
  }

  of({ id, rawCode, place, codeLine }: Pick<SqlNode, "id" | "rawCode" | "place" | "codeLine">): Template {
    const known = this.#parsed.get(id);
    if (known?.rawCode === rawCode && known.template.file === place.file) return known.template;
    const template = parse(rawCode, place.file, codeLine);
    this.#parsed.set(id, { rawCode, template });
    return template;
  }
}

const byProject = new WeakMap<Project["packages"], Templates>();

export function templatesOf(project: Project): Templates {
  return remembered(byProject, project.packages, () => new Templates(project));
}
