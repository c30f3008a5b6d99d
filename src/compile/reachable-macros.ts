import type { Definition } from "../jinja/index.ts";
import type { Project } from "../project/project.ts";
import { DBT, STANDARD, spellingsOf } from "./context/macro-library.ts";
import { templatesOf } from "./templates.ts";

interface ReachedMacro {
  readonly id: string;
  readonly owner: string;
  readonly name: string;
  readonly definition: Definition;
  /** The ids of the macros that it may call. */
  readonly called: readonly string[];
}

/** The macros with these ids, and those that they may call at any depth; dbt's built-in ones aside. */
export function reachableMacros(project: Project, ids: Iterable<string>): ReachedMacro[] {
  const { macros } = templatesOf(project);
  const owners = [...project.packages.map(({ name }) => name), ...(project.kind === "native" ? [STANDARD] : [])];
  const waiting = new Set(ids);
  const reached: ReachedMacro[] = [];
  for (const id of waiting) {
    const [, owner = "", name = ""] = id.split(".");
    const definition = owner === DBT ? undefined : macros.findIfSound(owner, name);
    if (!definition) continue;
    // A word of its text that names a macro may be a call, directly or through dispatch.
    const words = new Set(definition.source.match(/\w+(?=\s*\(|["']\s*[,)])/g));
    const called = [...words].flatMap((word) =>
      spellingsOf(word).flatMap((callee) =>
        [...new Set([owner, ...owners])]
          .filter((home) => macros.mayHave(home, callee))
          .map((home) => `macro.${home}.${callee}`),
      ),
    );
    for (const callee of called) waiting.add(callee);
    reached.push({ id, owner, name, definition, called });
  }
  return reached;
}
