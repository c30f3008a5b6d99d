import { lineOf } from "../base/faults.ts";
import type { ModelPart, TypeScriptModel } from "../client/model-parts.ts";
import { fromJs, type Rendered, toJs } from "../jinja/index.ts";
import type { Context } from "./context/context.ts";
import { readEnv, readVar } from "./context/variables.ts";

/** A TypeScript model's query. Each input prints exactly what it would in a template. */
export async function renderTypeScript(
  model: TypeScriptModel,
  context: Context,
  { file, text }: { readonly file: string; readonly text: string },
): Promise<Rendered> {
  const { pass, project } = context;
  const parts = await model.render({
    incremental: pass.incremental,
    var: (name) => {
      const value = readVar(context, name);
      return value === undefined ? undefined : toJs(fromJs(value));
    },
    envVar: (name) => readEnv(context, name),
    target: { name: project.target.name, schema: project.target.schema, type: project.target.type },
  });
  const print = async (part: ModelPart): Promise<string> => {
    const place = () => ({ file, line: part.line, excerpt: lineOf(text, part.line) });
    if (part.kind === "sql") return part.text;
    if (part.kind === "this") return pass.self()?.str() ?? "";
    if (part.kind !== "stream") return pass.input(part, place).str();
    return (
      await pass.read(pass.input(part.input, place), { kind: "stream", partitions: part.partitions }, place)
    ).str();
  };
  let sql = "";
  const starts: { offset: number; line: number }[] = [];
  for (const part of parts) {
    starts.push({ offset: sql.length, line: part.line });
    sql += await print(part);
  }
  return { text: sql, lineAt: (offset) => starts.findLast((start) => start.offset <= offset)?.line ?? 1 };
}
