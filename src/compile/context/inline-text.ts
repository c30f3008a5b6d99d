import { type Fault, type Place, TsmodelError } from "../../base/faults.ts";
import {
  after,
  attempt,
  type Call,
  type Globals,
  hasJinja,
  parse,
  placeOf,
  render,
  renderNative,
  type Template,
  type Value,
  type Waitable,
} from "../../jinja/index.ts";

/** Stands for the file of Jinja that has none of its own: a hook, a var's value, a test's argument. */
const INLINE = "<text>";
const MOST_KEPT = 5000;
/** The same hook or argument often serves hundreds of nodes. */
const parsed = new Map<string, Template>();

export function parseInline(text: string): Template {
  let template = parsed.get(text);
  if (!template) {
    if (parsed.size >= MOST_KEPT) parsed.clear();
    template = parse(text, INLINE);
    parsed.set(text, template);
  }
  return template;
}

/** Text that a template asked to have rendered. Its faults are placed at that call. */
export function renderInline(text: string, globals: Globals, from: Call): Waitable<string> {
  if (!hasJinja(text)) return text;
  return placing(
    () => after(render(parseInline(text), globals, from), (rendered) => rendered.text),
    () => placeOf(from.site),
  );
}

/** Text from YAML, which keeps its type when it is one `{{ expression }}`. */
export function renderValue(text: string, globals: Globals): Waitable<Value> {
  return hasJinja(text) ? renderNative(parseInline(text), globals) : text;
}

function isInline(place: Place | undefined): boolean {
  return place === undefined || place.file === INLINE;
}

/** Gives the faults of `work` a node's name, and a place where they have none in a file. */
export function placing<T>(work: () => Waitable<T>, where: () => Place, node?: string): Waitable<T> {
  return attempt(work, (error) => {
    if (!(error instanceof TsmodelError)) throw error;
    const { file, line } = where();
    const placed = (fault: Fault): Fault => ({
      ...fault,
      ...(node !== undefined && { node: fault.node ?? node }),
      ...(isInline(fault.place) && { place: { file, line } }),
      ...(fault.hint?.includes(INLINE) && {
        hint: fault.hint.replace(/<text>(:\d+)*/g, line === undefined ? file : `${file}:${line}`),
      }),
    });
    throw new TsmodelError(error.kind, error.faults.map(placed));
  });
}
