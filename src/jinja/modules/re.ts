import { createContext, Script } from "node:vm";
import { fail } from "../fault.ts";
import { checkItems, checkText, exceeded, LIMITS, spend } from "../limits.ts";
import { codePoints } from "../python/characters.ts";
import {
  asText,
  boundMethod,
  callBack,
  defineFunction,
  hostFunction,
  hostObject,
  integerOr,
  type Method,
  method,
  methods,
} from "../python/functions.ts";
import { replaceWithin } from "../python/interpolate.ts";
import { OneShot } from "../python/sequences.ts";
import { brief, repr } from "../python/text.ts";
import { type Call, Dict, HostObject, Tuple, type Value } from "../python/values.ts";
import { FLAGS, type Translation, translate } from "./regex-syntax.ts";

type Anchor = "anywhere" | "start" | "whole";

class Pattern extends HostObject {
  readonly typeName = "re.Pattern";
  readonly translation: Translation;
  private readonly compiled = new Map<Anchor, RegExp>();

  constructor(
    readonly text: string,
    flags: number,
  ) {
    super();
    this.translation = translate(text, flags);
    this.regex("anywhere");
  }

  /** At most `most` matches, from the left. */
  find(value: Value, anchor: Anchor, most: number): Match[] {
    const subject = asText(value, "The text to search");
    const regex = this.regex(anchor);
    const run = () => {
      const found: Match[] = [];
      for (const match of subject.matchAll(regex)) {
        // V8 tries a pattern that starts with a lookbehind also between the two halves of one character.
        if ((subject.codePointAt(match.index - 1) ?? 0) > 0xffff) continue;
        checkItems(found.push(new Match(this, match)));
        if (found.length >= most) break;
      }
      return found;
    };
    const isCheap = Math.max(2, subject.length) ** this.translation.degree < 1e7;
    const found = this.compiling(() => (isCheap ? run() : withDeadline(run, this.text)));
    spend(subject.length + found.length * 32);
    return found;
  }

  private regex(anchor: Anchor): RegExp {
    const { source, flags } = this.translation;
    const options = `dgu${anchor === "anywhere" ? "" : "y"}${flags & FLAGS.IGNORECASE ? "i" : ""}`;
    const regex =
      this.compiled.get(anchor) ??
      this.compiling(() => new RegExp(anchor === "whole" ? `(?:${source})$` : source, options));
    this.compiled.set(anchor, regex);
    return regex;
  }

  /** V8 finds some faults of a pattern only when it first runs. */
  private compiling<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      return fail(
        `The regular expression ${brief(this.text)} is not valid: ${error.message.split(": ").at(-1)?.toLowerCase()}`,
      );
    }
  }

  override attribute(name: string): Value | undefined {
    if (name === "pattern") return this.text;
    if (name === "groupindex") return new Dict(this.translation.names);
    return name === "groups" ? this.translation.groups : boundMethod(PATTERN_METHODS, this, name);
  }

  override repr(): string {
    return `re.compile(${repr(this.text)})`;
  }
}

let timer: { readonly script: Script; readonly context: { work?: () => unknown } } | undefined;

/** A regular expression cannot be stopped from inside JavaScript, but a script's time limit stops whatever it calls. */
function withDeadline<T>(work: () => T, pattern: string): T {
  timer ??= { script: new Script("work()"), context: createContext({}) };
  timer.context.work = work;
  const started = performance.now();
  try {
    const result: T = timer.script.runInContext(timer.context, { timeout: LIMITS.regexMs });
    // Searches that each stay within the time must still add up to a refusal.
    spend(500 + Math.max(0, performance.now() - started - 100) * 20_000);
    return result;
  } catch (error) {
    if (Object(error).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    const hint = "A repeat inside a repeat, as in (a+)+, can take very long on text that does not match.";
    return exceeded(
      `The regular expression ${brief(pattern)} ran past the limit of ${LIMITS.regexMs / 1000} seconds`,
      hint,
    );
  }
}

class Match extends HostObject {
  readonly typeName = "re.Match";

  constructor(
    readonly pattern: Pattern,
    readonly found: RegExpExecArray,
  ) {
    super();
  }

  group(key: Value): string | undefined {
    return this.found[this.indexOf(key)];
  }

  groups<T>(fallback: T): (string | T)[] {
    return Array.from(this.found.slice(1), (group) => group ?? fallback);
  }

  span(key: Value = 0): number[] {
    const offsets = this.found.indices?.[this.indexOf(key)];
    return offsets?.map((offset) => codePoints(this.found.input.slice(0, offset)).length) ?? [-1, -1];
  }

  /** Fills in a replacement's `\1` and `\g<name>`. */
  expand(template: string): string {
    return replaceWithin(template, /\\(?:g<(\w+)>|([1-9]\d?)|(.?))/gs, ([whole, name, digits, other = ""]) => {
      const key = name ?? digits;
      if (key !== undefined) return this.group(/^\d+$/.test(key) ? Number(key) : key) ?? "";
      const plain = other && "\\\0\x07\b\f\n\r\t\v"["\\0abfnrtv".indexOf(other)];
      return plain || (/^[A-Za-z]?$/.test(other) ? fail(`The replacement has the unknown escape ${whole}`) : whole);
    });
  }

  private indexOf(key: Value): number {
    const index = typeof key === "string" ? this.pattern.translation.names.get(key) : key;
    return typeof index === "number" && index >= 0 && index < this.found.length
      ? index
      : fail(`The pattern has no group ${brief(key)}`);
  }

  override attribute(name: string): Value | undefined {
    if (name === "re") return this.pattern;
    return name === "string" ? this.found.input : boundMethod(MATCH_METHODS, this, name);
  }

  override item(key: Value): Value | undefined {
    const exists =
      typeof key === "string" ? this.pattern.translation.names.has(key) : typeof key === "number" && key in this.found;
    return exists ? (this.group(key) ?? null) : undefined;
  }

  override repr(): string {
    return `<re.Match object; span=${repr(new Tuple(this.span()))}, match=${repr(this.found[0])}>`;
  }
}

const MATCH_METHODS = methods<Match>({
  group: method(["*"], (match, keys) =>
    keys.length > 1 ? new Tuple(keys.map((key) => match.group(key) ?? null)) : match.group(keys[0] ?? 0),
  ),
  groups: method(["default?"], (match, fallback) => new Tuple(match.groups(fallback ?? null))),
  groupdict: method(
    ["default?"],
    (match, fallback) =>
      new Dict(
        [...match.pattern.translation.names.keys()].map((name) => [name, match.group(name) ?? fallback ?? null]),
      ),
  ),
  start: method(["group?"], (match, key) => match.span(key)[0]),
  end: method(["group?"], (match, key) => match.span(key)[1]),
  span: method(["group?"], (match, key) => new Tuple(match.span(key))),
  expand: method(["template"], (match, template) => match.expand(asText(template, "The template"))),
});

const firstMatch = (anchor: Anchor): Method<Pattern> =>
  method(["string"], (pattern, text) => pattern.find(text, anchor, 1)[0]);

/** The matches that a `count` or `maxsplit` allows, and the text between them. */
function cut(pattern: Pattern, text: Value, count: Value | undefined): { matches: Match[]; between: string[] } {
  const [subject, most] = [asText(text, "The text to search"), integerOr(count, "The count", 0)];
  const matches = most < 0 ? [] : pattern.find(subject, "anywhere", most || Infinity);
  const starts = [0, ...matches.map(({ found }) => found.index + found[0].length)];
  return { matches, between: starts.map((start, index) => subject.slice(start, matches[index]?.found.index)) };
}

function substitute(
  pattern: Pattern,
  replacement: Value,
  text: Value,
  count: Value | undefined,
  call: Call,
): [string, number] {
  const { matches, between } = cut(pattern, text, count);
  let result = between[0] ?? "";
  for (const [index, match] of matches.entries()) {
    result +=
      typeof replacement === "string"
        ? match.expand(replacement)
        : asText(callBack(replacement, [match], call), "A replacement");
    result += between[index + 1];
    checkText(result.length);
  }
  return [result, matches.length];
}

const PATTERN_METHODS = methods<Pattern>({
  search: firstMatch("anywhere"),
  match: firstMatch("start"),
  fullmatch: firstMatch("whole"),
  finditer: method(["string"], (pattern, text) => new OneShot(pattern.find(text, "anywhere", Infinity))),
  findall: method(["string"], (pattern, text) =>
    pattern.find(text, "anywhere", Infinity).map((match) => {
      const groups = match.groups("");
      return groups.length > 1 ? new Tuple(groups) : (groups[0] ?? match.found[0]);
    }),
  ),
  split: method(["string", "maxsplit?"], (pattern, text, count) => {
    const { matches, between } = cut(pattern, text, count);
    return between.flatMap((part, index) => [part, ...(matches[index]?.groups(null) ?? [])]);
  }),
  sub: method(["repl", "string", "count?"], (...args) => substitute(...args)[0]),
  subn: method(["repl", "string", "count?"], (...args) => new Tuple(substitute(...args))),
});

const patterns = new Map<string, Pattern>();

function compile(pattern: Value, flags: Value | undefined): Pattern {
  if (pattern instanceof Pattern) return pattern;
  const [text, bits] = [asText(pattern, "The pattern"), integerOr(flags, "The flags", 0)];
  const compiled = patterns.get(`${bits} ${text}`) ?? new Pattern(text, bits);
  if (patterns.size >= 512) patterns.clear();
  patterns.set(`${bits} ${text}`, compiled);
  return compiled;
}

/** `re.name(pattern, ..., flags)` is `re.compile(pattern, flags).name(...)`. */
function shortcut(name: string, body: Method<Pattern>): HostObject {
  const flagsAt = name.startsWith("sub") ? 4 : name === "split" ? 3 : 2;
  return hostFunction(name, (call) => {
    const kwargs = new Map(call.kwargs);
    const [pattern = kwargs.get("pattern"), flags = kwargs.get("flags")] = [call.args[0], call.args[flagsAt]];
    if (pattern === undefined || call.args.length > flagsAt + 1)
      fail(`${name}() needs a pattern, and takes at most ${flagsAt + 1} arguments`);
    kwargs.delete("pattern");
    kwargs.delete("flags");
    return body(compile(pattern, flags), { ...call, args: call.args.slice(1, flagsAt), kwargs }, name);
  });
}

export const reModule = hostObject("module re", {
  ...Object.fromEntries([...PATTERN_METHODS].map(([name, body]) => [name, shortcut(name, body)])),
  compile: defineFunction("compile", ["pattern", "flags?"], ([pattern, flags]) => compile(pattern, flags)),
  escape: defineFunction("escape", ["pattern"], ([text]) =>
    replaceWithin(asText(text, "The text"), /[()[\]{}?*+\-|^$\\.&~# \t-\r]/g, ([character]) => `\\${character}`),
  ),
  ...FLAGS,
  ...{
    I: FLAGS.IGNORECASE,
    M: FLAGS.MULTILINE,
    S: FLAGS.DOTALL,
    U: FLAGS.UNICODE,
    X: FLAGS.VERBOSE,
    A: FLAGS.ASCII,
    NOFLAG: 0,
  },
});
