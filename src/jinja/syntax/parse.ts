import { TemplateFault } from "../fault.ts";
import { checkText } from "../limits.ts";
import { engineLimit, type Origin } from "../site.ts";
import { Lexer, RAW_END, RAW_START } from "./lexer.ts";
import { bodyBetween, StatementParser } from "./statement-parser.ts";
import type { Body, DefinitionTree, Expr } from "./tree.ts";

const COMMENT_OR_TAG = /\{#|\{%[-+]?\s*(\w+)/g;
const DOCS_HEAD = /\{%[-+]?\s*docs\s+([^\s%]+?)\s*([-+]?%\})/y;
const CODE_BLOCKS = new Set(["macro", "test", "data_test", "materialization", "snapshot"]);

/** Jinja2 reads every kind of line end as `\n`. */
export function originOf(source: string, file: string, firstLine: number): Origin {
  return { source: source.includes("\r") ? source.replace(/\r\n?/g, "\n") : source, file, firstLine };
}

export function parseBody(origin: Origin): Body {
  return withParser(new Lexer(origin), (parser) => parser.parseTemplate());
}

export function parseLoneExpression(origin: Origin): Expr {
  const lexer = new Lexer({ ...origin, source: `{{ ${origin.source} }}` });
  const [only, ...more] = withParser(lexer, (parser) => parser.parseTemplate());
  if (more.length === 0 && (only?.kind === "print" || only?.kind === "return")) return only.value;
  return lexer.refuse("Expected one expression", origin.firstLine);
}

/**
 * The named blocks of a file. As in dbt, what lies between them is never parsed, and neither is the prose of a
 * docs block: Markdown and stray SQL may hold anything.
 */
export function scanDefinitions(origin: Origin): DefinitionTree[] {
  const found: DefinitionTree[] = [];
  const scanner = new Scanner(origin);
  for (let tag = scanner.nextTag(); tag; tag = scanner.nextTag()) {
    const start = { offset: scanner.offset, line: scanner.line };
    const definition = CODE_BLOCKS.has(tag)
      ? withParser(new Lexer(origin, start), (parser) => parser.parseLoneDefinition())
      : tag === "docs"
        ? scanner.readDocs()
        : undefined;
    if (!definition && tag.startsWith("end") && (CODE_BLOCKS.has(tag.slice(3)) || tag === "enddocs"))
      scanner.refuse(`Unexpected {% ${tag} %}`, start.line, "No tag is open here.");
    if (definition) found.push(definition);
    scanner.moveTo(definition ? definition.span[1] : start.offset + 2);
  }
  return found;
}

class Scanner {
  offset = 0;
  line: number;

  constructor(private readonly origin: Origin) {
    this.line = origin.firstLine;
  }

  refuse(message: string, line: number, hint?: string): never {
    return new Lexer(this.origin).refuse(message, line, hint);
  }

  moveTo(offset: number): void {
    for (; this.offset < offset; this.offset++) if (this.origin.source[this.offset] === "\n") this.line++;
  }

  /** Moves to the next `{%` outside comments and raw blocks, and gives the name of its tag. */
  nextTag(): string | undefined {
    for (let match = this.match(COMMENT_OR_TAG); match; match = this.match(COMMENT_OR_TAG)) {
      this.moveTo(match.index);
      if (match[1] !== undefined && !this.match(RAW_START)) return match[1];
      const end = this.match(match[1] === undefined ? /(?<!\{)#\}/g : RAW_END);
      if (!end) this.refuse(`This ${match[1] === undefined ? "comment" : "raw block"} is never closed`, this.line);
      this.moveTo(end.index + end[0].length);
    }
    return undefined;
  }

  readDocs(): DefinitionTree {
    const { source } = this.origin;
    const { offset: start, line } = this;
    const [head, name = "", close = ""] = this.match(DOCS_HEAD) ?? this.refuse("A docs block needs a name", line);
    this.moveTo(start + head.length);
    const headLine = this.line;
    let tag = this.nextTag();
    for (; tag !== undefined && tag !== "enddocs" && tag !== "docs"; tag = this.nextTag()) this.moveTo(this.offset + 2);
    const end = source.indexOf("%}", this.offset);
    if (tag !== "enddocs" || end < 0)
      this.refuse("This {% docs %} is never closed", line, "End it with {% enddocs %}.");
    const body = bodyBetween(source, start + head.length - close.length, headLine, this.offset);
    const span = [start, end + 2] as const;
    return { kind: "docs", name, line, parameters: [], body: [], names: new Set(), options: {}, span, ...body };
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    return pattern.exec(this.origin.source);
  }
}

function withParser<T>(lexer: Lexer, parse: (parser: StatementParser) => T): T {
  try {
    checkText(lexer.str.length);
    return parse(new StatementParser(lexer));
  } catch (error) {
    const fault = error instanceof TemplateFault ? error : engineLimit(error);
    if (fault) lexer.refuse(fault.message, lexer.lineno, fault.hint);
    throw error;
  }
}
