import { lineOf, TsmodelError } from "../../base/faults.ts";
import { didYouMean } from "../../base/suggest.ts";
import { render } from "../../jinja/index.ts";
import type { Context } from "../context/context.ts";
import type { SqlNode } from "../manifest.ts";
import { templatesOf } from "../templates.ts";
import type { RecordingPass } from "./recording-pass.ts";

type Code = Pick<SqlNode, "id" | "rawCode" | "place" | "codeLine">;

/** The template language defines these itself, after the context has had its turn. */
const LANGUAGE = new Set(["range", "dict", "namespace", "cycler", "joiner", "return", "caller"]);

/** The first render of a node's own template. */
export async function renderCode(code: Code, context: Context, pass: RecordingPass): Promise<void> {
  if (!code.rawCode.includes("{")) return;
  const template = templatesOf(context.project).of(code);
  await render(template, context);
  if (context.project.kind !== "native") return;
  refuseUnknownCalls(code, context, pass.unknown);
  await alsoIncremental(pass, () => render(template, context));
}

/** Finds the inputs that only an incremental run reads, which dbt leaves to a `depends_on` comment. */
export async function alsoIncremental(pass: RecordingPass, renderAgain: () => unknown): Promise<void> {
  if (!pass.askedIncremental) return;
  pass.pretendIncremental = true;
  try {
    await renderAgain();
  } catch (error) {
    // That branch may need a query's result. A real fault in it shows when it is really taken.
    if (!(error instanceof TsmodelError)) throw error;
  } finally {
    pass.pretendIncremental = false;
  }
}

/** The first render lets undefined names pass, but a mistyped macro should stop a run before it starts. */
function refuseUnknownCalls({ rawCode, place, codeLine = 1 }: Code, context: Context, unknown: Set<string>): void {
  const faults = [...unknown].flatMap((name) => {
    if (LANGUAGE.has(name) || !/^\w+$/.test(name)) return [];
    const call = new RegExp(`\\{[{%](?:(?![}%]\\}).)*?(?<![\\w.])(${name})(\\.\\w+)?\\s*\\(`, "sd").exec(rawCode);
    const guarded = new RegExp(`\\b${name}\\s+is\\s|\\bif\\s+${name}\\b(?!\\s*[.(])`).test(rawCode);
    if (!call || guarded) return [];
    const line = rawCode.slice(0, call.indices?.[1]?.[0]).split("\n").length;
    return {
      message: `There is no ${call[2] ? "package or variable" : "macro"} "${name}".`,
      place: { file: place.file, line: line + codeLine - 1 },
      excerpt: lineOf(rawCode, line),
      hint: didYouMean(name, context.names?.() ?? []),
    };
  });
  if (faults.length > 0) throw new TsmodelError("invalid", faults);
}
