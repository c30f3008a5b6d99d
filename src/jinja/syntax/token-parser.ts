import type { Token } from "nunjucks/src/lexer.js";
import nunjucks from "nunjucks/src/parser.js";
import { LIMITS } from "../limits.ts";
import type { Lexer } from "./lexer.ts";
import type { Expr, Statement } from "./tree.ts";

const TOKEN_NAMES = new Map(Object.entries({ symbol: "a name", "block-end": "'%}'", "variable-end": "'}}'" }));

/** nunjucks' parser, with errors that a user can act on and a bound on nesting. */
export class TokenParser extends nunjucks.Parser<Expr, Statement> {
  private depth = 0;

  constructor(protected readonly lexer: Lexer) {
    super(lexer);
  }

  /** The next token. Inside a tag there always is one, since the lexer refuses a tag that never ends. */
  protected get token(): Token {
    return this.peeked ?? this.peekToken() ?? this.lexer.refuse("The template ends too early", this.lexer.lineno);
  }

  override fail(message: string, line = this.token.lineno): never {
    return this.lexer.refuse(message, line);
  }

  override expect(type: string): Token {
    const { token } = this;
    if (token.type !== type) this.unexpected(TOKEN_NAMES.get(type) ?? type);
    this.nextToken();
    return token;
  }

  // Each operand passes some twenty of these two, and nunjucks' own take the token and put it back.
  override skip(type: string): boolean {
    if ((this.peeked ?? this.peekToken())?.type !== type) return false;
    this.peeked = null;
    return true;
  }

  override skipValue(type: string, value: string): boolean {
    return (this.peeked ?? this.peekToken())?.value === value && this.skip(type);
  }

  override advanceAfterVariableEnd(): void {
    this.expect("variable-end");
  }

  protected at(sign: string): boolean {
    const { type, value } = this.token;
    return type === "operator" && value === sign;
  }

  protected atWord(word: string): boolean {
    const { type, value } = this.token;
    return type === "symbol" && value === word;
  }

  protected skipSign(sign: string): boolean {
    return this.skipValue("operator", sign);
  }

  protected expectSign(sign: string): void {
    if (!this.skipSign(sign)) this.unexpected(`'${sign}'`);
  }

  protected unexpected(wanted: string, hint = this.lexer.unclosedHint()): never {
    const { type, value, lineno } = this.token;
    return this.lexer.refuse(
      `Expected ${wanted}, but found ${type === "string" ? "a string" : `'${value}'`}`,
      lineno,
      hint,
    );
  }

  /** Items between commas, up to and with `close`. A comma may follow the last. */
  protected commaList<T>(close: string, parseItem: () => T): T[] {
    const items: T[] = [];
    while (!this.skipSign(close)) {
      items.push(parseItem());
      if (!this.at(close) && !this.skipSign(",")) this.unexpected(`',' or '${close}'`);
    }
    return items;
  }

  protected nested<T>(parse: () => T): T {
    if (++this.depth > LIMITS.nesting)
      this.fail(`Tags and brackets are nested deeper than the limit of ${LIMITS.nesting}`, this.lexer.lineno);
    const result = parse();
    this.depth--;
    return result;
  }
}
