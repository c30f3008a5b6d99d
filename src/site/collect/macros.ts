import type { Manifest } from "../../compile/manifest.ts";
import { templatesOf } from "../../compile/templates.ts";
import type { Definition } from "../../jinja/index.ts";
import type { Project } from "../../project/project.ts";
import type { SiteMacro } from "../site-data.ts";
import { pageOf } from "./page-of.ts";

/** The project's own macros, and those of its packages and of tsmodel that its nodes call. */
export function collectMacros({ project, nodes }: Manifest): SiteMacro[] {
  const library = templatesOf(project).macros;
  const users = new Map(
    library.names(project.name).map((name) => [`macro.${project.name}.${name}`, new Set<string>()]),
  );
  for (const node of nodes.values()) {
    const user = pageOf(node);
    if (user === undefined) continue;
    for (const id of node.macros) users.set(id, (users.get(id) ?? new Set<string>()).add(user));
  }
  return [...users]
    .flatMap(([id, usedBy]) => {
      const [, owner = "", name = ""] = id.split(".");
      const definition = owner === "dbt" ? undefined : library.findIfSound(owner, name);
      if (!definition) return [];
      const described = project.packages
        .find((one) => one.name === owner)
        ?.properties.macros.find((one) => one.name === name);
      return {
        id,
        name,
        package: owner,
        file: definition.file,
        description: described?.description || commentAbove(project, definition),
        arguments: described?.arguments ?? [],
        source: definition.source,
        usedBy: [...usedBy],
      };
    })
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Most macros are described in a comment just above them, not in YAML. */
function commentAbove({ packages, builtinMacros }: Project, { file, source }: Definition): string {
  const files = [...packages.flatMap(({ macros }) => macros), ...builtinMacros.standard];
  const text = files.find((one) => one.file === file && one.text.includes(source))?.text ?? "";
  const above = text.slice(0, text.indexOf(source)).trimEnd();
  const comment = /^\{#-?([\s\S]*?)-?#\}$/.exec(above.slice(above.lastIndexOf("{#")))?.[1] ?? "";
  return comment.replace(/^[ \t]+/gm, "").trim();
}
