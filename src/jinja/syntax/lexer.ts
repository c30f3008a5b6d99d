/// <reference path="./nunjucks.d.ts" />
import nunjucks, { type Token, type Tokenizer } from "nunjucks/src/lexer.js";
import { at, invalid } from "../../base/faults.ts";
import { isSpace, strip } from "../python/characters.ts";
import { type Origin, placeOf } from "../site.ts";

// nunjucks exports its tokenizer only through instances.
const NunjucksTokenizer = nunjucks.lex("").constructor as typeof Tokenizer;

const TAG_START = /\{[{%#]/g;
export const RAW_START = /\{%[-+]?\s*raw\s*(-?)%\}/y;
export const RAW_END = /\{%([-+]?)\s*endraw\s*([-+]?)%\}/g;
const BLOCK_END = /[-+]?%\}/y;
const VARIABLE_END = /-?\}\}/y;
const NAME = /[\p{XID_Start}_]\p{XID_Continue}*/uy;
const FLOAT = /(?<!\.)\d+(?:_\d+)*(?:(?:\.\d+(?:_\d+)*)?e[+-]?\d+(?:_\d+)*|\.\d+(?:_\d+)*)/iy;
const INT = /0b(?:_?[01])+|0o(?:_?[0-7])+|0x(?:_?[\da-f])+|[1-9](?:_?\d)*|0(?:_?0)*/iy;
const OPERATOR = /\*\*|\/\/|[=!<>]=|[-+*/%~|.,:;=<>()[\]{}]/y;
const ASSIGNMENT = /\s*=(?!=)/y;
const ESCAPE = /\\(?:([0-7]{1,3})|x(\p{AHex}{2})|u(\p{AHex}{4})|U(\p{AHex}{8})|(.))/gsu;
const ESCAPES = new Map(
  Object.entries({
    "\n": "",
    "\\": "\\",
    "'": "'",
    '"': '"',
    a: "\x07",
    b: "\b",
    f: "\f",
    n: "\n",
    r: "\r",
    t: "\t",
    v: "\v",
  }),
);
const CLOSERS = new Map(Object.entries({ "(": ")", "[": "]", "{": "}" }));
/** The two signs that nunjucks' inherited rules know by a type of their own. */
const OWN_TYPES = new Map(Object.entries({ "~": "tilde", "|": "pipe" }));

/**
 * Gives nunjucks' parser Jinja2's tokens. It differs from its base in string escapes, number forms, `}}` inside a
 * dict, `r/` (a regular expression to nunjucks) and a stray `#}`. It also settles comments, raw blocks and
 * white-space control, so the parser sees none of them.
 */
export class Lexer extends NunjucksTokenizer {
  private readonly brackets: string[] = [];
  private tag = { isBlock: false, line: 0 };
  /** The last tag ended with `-`. */
  private trimNext = false;

  constructor(
    private readonly origin: Origin,
    start = { offset: 0, line: origin.firstLine },
  ) {
    super(origin.source);
    this.index = start.offset;
    this.lineno = start.line;
  }

  refuse(message: string, line: number, hint?: string): never {
    throw invalid(message, { ...at(placeOf({ origin: this.origin, line })), hint });
  }

  override nextToken(): Token | null {
    if (this.in_code) return this.codeToken();
    for (;;) {
      if (this.trimNext) this.skipSpace();
      this.trimNext = false;
      if (this.isFinished()) return null;
      const token = this.textToken();
      if (token) return token;
    }
  }

  private textToken(): Token | undefined {
    const { str, index } = this;
    const start = this.match(TAG_START)?.index ?? str.length;
    if (start > index) return this.data(start, str[start + 2] === "-");
    if (str[start + 1] === "#") return this.skipComment();
    const raw = this.match(RAW_START);
    if (raw) return this.rawBlock(raw);
    this.in_code = true;
    this.tag = { isBlock: str[start + 1] === "%", line: this.lineno };
    const length = str[start + 2] === "-" || str[start + 2] === "+" ? 3 : 2;
    return this.take(this.tag.isBlock ? "block-start" : "variable-start", str.slice(start, start + 2), length);
  }

  private data(end: number, trimEnd: boolean): Token | undefined {
    const text = this.str.slice(this.index, end);
    const token = this.take("data", trimEnd ? strip(text, "right") : text, text.length);
    return token.value === "" ? undefined : token;
  }

  private skipComment(): undefined {
    const from = this.index + (this.str[this.index + 2] === "-" ? 3 : 2);
    const end = this.str.indexOf("#}", from);
    if (end < 0) this.refuse("This comment is never closed", this.lineno, "End it with #}.");
    this.trimNext = end > from && this.str[end - 1] === "-";
    this.forwardN(end + 2 - this.index);
  }

  private rawBlock([opening, trimStart]: RegExpExecArray): Token | undefined {
    const line = this.lineno;
    this.forwardN(opening.length);
    if (trimStart) this.skipSpace();
    const end = this.match(RAW_END) ?? this.refuse("This raw block is never closed", line, "End it with {% endraw %}.");
    const token = this.data(end.index, end[1] === "-");
    this.forwardN(end[0].length);
    this.trimNext = end[2] === "-";
    return token;
  }

  private codeToken(): Token {
    this.skipSpace();
    const { isBlock, line } = this.tag;
    const closing = isBlock ? "%}" : "}}";
    if (this.isFinished()) this.refuse("This tag is never closed", line, `End it with ${closing}.`);
    const character = this.current();
    if (character === "'" || character === '"') return this.stringToken(character);
    if (character >= "0" && character <= "9") {
      const float = this.match(FLOAT)?.[0];
      return float ? this.take("float", float) : this.take("int", this.match(INT)?.[0] ?? character);
    }
    const name = this.match(NAME)?.[0];
    if (name) return this.take("symbol", name);

    const end = this.match(isBlock ? BLOCK_END : VARIABLE_END)?.[0];
    const open = this.brackets.at(-1);
    if (end && open === undefined) {
      this.in_code = false;
      this.trimNext = end.startsWith("-");
      return this.take(isBlock ? "block-end" : "variable-end", closing, end.length);
    }
    if (end && open !== "}") this.refuse(`Expected '${open}' before the end of the tag`, this.lineno);
    return this.operatorToken();
  }

  private operatorToken(): Token {
    const sign = this.match(OPERATOR)?.[0];
    if (!sign) {
      const [character = ""] = this.str.slice(this.index, this.index + 2);
      const hint = /[‘’“”]/.test(character) ? "Use straight quotes." : this.unclosedHint();
      return this.refuse(`Unexpected character '${character}' in a tag`, this.lineno, hint);
    }
    const closer = CLOSERS.get(sign);
    if (closer) this.brackets.push(closer);
    else if (")]}".includes(sign)) {
      const open = this.brackets.pop();
      const wanted = open ?? (this.tag.isBlock ? "%}" : "}}");
      if (open !== sign) this.refuse(`Expected '${wanted}', but found '${sign}'`, this.lineno, this.unclosedHint());
    }
    return this.take(OWN_TYPES.get(sign) ?? "operator", sign);
  }

  /** A tag that lacks its end swallows the SQL after it, so the fault shows some lines further on. */
  unclosedHint(): string | undefined {
    return this.in_code && this.tag.line < this.lineno ? `The tag starts on line ${this.tag.line}.` : undefined;
  }

  /** Whether `=` comes next. nunjucks' parser looks ahead by one token, and a keyword argument needs two. */
  isAtAssignment(): boolean {
    return this.match(ASSIGNMENT) !== null;
  }

  private stringToken(quote: string): Token {
    const { str, index } = this;
    let end = index + 1;
    while (end < str.length && str[end] !== quote) end += str[end] === "\\" ? 2 : 1;
    if (end >= str.length) this.refuse("This string is never closed", this.lineno, this.unclosedHint());
    const text = str.slice(index + 1, end);
    return this.take("string", text.includes("\\") ? this.unescaped(text) : text, end + 1 - index);
  }

  private unescaped(text: string): string {
    return text.replace(ESCAPE, (whole, octal?: string, x?: string, u?: string, long?: string, letter?: string) => {
      const code = octal ? Number.parseInt(octal, 8) : Number.parseInt(x ?? u ?? long ?? "", 16);
      if (code <= 0x10ffff) return String.fromCodePoint(code);
      if (letter && !"xuUN".includes(letter)) return ESCAPES.get(letter) ?? whole;
      return this.refuse(`The escape ${whole} in a string is not valid`, this.lineno, "Write \\\\ for a backslash.");
    });
  }

  private skipSpace(): void {
    let end = this.index;
    while (this.str[end] === " " || (end < this.str.length && isSpace(this.str.charAt(end)))) end++;
    this.forwardN(end - this.index);
  }

  /** A sticky pattern matches here; a global one, anywhere from here on. */
  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.index;
    return pattern.exec(this.str);
  }

  private take(type: string, value: string, length = value.length): Token {
    const token = { type, value, lineno: this.lineno, offset: this.index };
    this.forwardN(length);
    return token;
  }
}
