import type { ExpressionNode } from "nunjucks/src/parser.js";
import { LIMITS } from "../limits.ts";
import { readInt } from "../python/numbers.ts";
import { Float, type Operator, type Value } from "../python/values.ts";
import { lowerExpression } from "./lower.ts";
import { TokenParser } from "./token-parser.ts";
import type { Argument, Comparator, Expr } from "./tree.ts";

export const CONSTANTS = new Map<string, Value>(
  Object.entries({ true: true, True: true, false: false, False: false, none: null, None: null }),
);
const COMPARATORS: readonly Comparator[] = ["==", "!=", "<", "<=", ">", ">="];
const SUMS: readonly Operator[] = ["+", "-"];
const PRODUCTS: readonly Operator[] = ["*", "/", "//", "%"];

/**
 * Jinja2's expressions. From loosest to tightest: tuple, conditional, or, and, not, comparison, sum, `~`, product,
 * power, filter and test, sign, postfix. nunjucks' rules for `or`, `and`, `not`, `~`, power and sign stay. They call
 * one another by name, so the rules between them keep nunjucks' names even where the level is now another.
 */
export class ExpressionParser extends TokenParser {
  /** The variables mentioned so far, in the innermost macro or else in the template. */
  protected names = new Set<string>();

  /** What `{{ }}` holds: an expression, or several as a tuple. */
  override parseExpression(): Expr {
    return this.parseTuple(() => this.parseConditional());
  }

  protected parseTuple(parseItem: () => Expr): Expr {
    const first = parseItem();
    if (!this.at(",")) return first;
    const items = [first];
    while (this.skipSign(",") && !this.at(")") && !this.token.type.endsWith("-end")) items.push(parseItem());
    return { kind: "tuple", line: first.line, items };
  }

  protected parseConditional(): Expr {
    return this.nested(() => {
      let value = this.parseCondition();
      while (this.skipSymbol("if")) {
        const test = this.parseCondition();
        const no = this.skipSymbol("else") ? this.parseConditional() : undefined;
        value = { kind: "conditional", line: value.line, test, yes: value, no };
      }
      return value;
    });
  }

  protected parseCondition(): Expr {
    return lowerExpression(this.parseOr());
  }

  /** Comparisons, which chain as in Python. */
  override parseIn(): Expr {
    const first = this.parseSum();
    const rest: { op: Comparator; operand: Expr }[] = [];
    for (let op = this.comparator(); op; op = this.comparator()) rest.push({ op, operand: this.parseSum() });
    return rest.length === 0 ? first : { kind: "compare", line: first.line, first, rest };
  }

  private comparator(): Comparator | undefined {
    if (this.skipSymbol("in")) return "in";
    if (this.skipSymbol("not")) return this.skipSymbol("in") ? "not in" : this.unexpected("'in'");
    return this.oneOf(COMPARATORS);
  }

  private oneOf<T extends string>(signs: readonly T[]): T | undefined {
    const { type, value } = this.token;
    if (type !== "operator" || !signs.includes(value as T)) return undefined;
    this.nextToken();
    return value as T;
  }

  private parseSum(): Expr {
    return this.parseChain(SUMS, () => this.parseConcat());
  }

  /** The operands of `~`, which in Jinja2 are products. */
  override parseAdd(): Expr {
    return this.parseChain(PRODUCTS, () => this.parsePow());
  }

  private parseChain(signs: readonly Operator[], parseOperand: () => ExpressionNode<Expr>): Expr {
    let left = lowerExpression(parseOperand());
    for (let op = this.oneOf(signs); op; op = this.oneOf(signs))
      left = { kind: "arithmetic", line: this.token.lineno, op, left, right: lowerExpression(parseOperand()) };
    return left;
  }

  /** Filters, tests and calls of their results. */
  override parseFilter(node: ExpressionNode<Expr>): Expr {
    let target = lowerExpression(node);
    for (;;) {
      if (this.skip("pipe")) target = this.parseOneFilter(target);
      else if (this.skipSymbol("is")) target = this.parseTest(target);
      else if (this.at("(")) target = this.parseCallOf(target);
      else return target;
    }
  }

  protected parseOneFilter(target: Expr): Expr {
    const { value: name, lineno: line } = this.parseFilterName();
    return { kind: "filter", line, target, name, args: this.at("(") ? this.parseArguments() : [] };
  }

  private parseTest(target: Expr): Expr {
    const negated = this.skipSymbol("not");
    const { value: name, lineno: line } = this.parseFilterName();
    const { type, value } = this.token;
    const word = type === "symbol" && value !== "else" && value !== "or" && value !== "and";
    if (word && value === "is") this.fail("Tests cannot be chained with 'is'");
    const bare = word || type === "string" || type === "int" || type === "float" || this.at("[") || this.at("{");
    const args = this.at("(") ? this.parseArguments() : bare ? [{ value: this.parsePrimary() }] : [];
    const test: Expr = { kind: "test", line, target, name, args };
    return negated ? { kind: "not", line, operand: test } : test;
  }

  override parsePrimary(): Expr {
    let target = this.parseAtom();
    for (;;) {
      const line = this.token.lineno;
      if (this.at("(")) target = this.parseCallOf(target);
      else if (this.skipSign("[")) target = this.parseSubscript(target, line);
      else if (!this.skipSign(".")) return target;
      else if (this.token.type === "int") target = { kind: "item", line, target, key: this.parseAtom() };
      else target = { kind: "attribute", line, target, name: this.expect("symbol").value };
    }
  }

  private parseAtom(): Expr {
    const { type, value, lineno: line } = this.token;
    if (type === "operator") return this.parseBrackets(line);
    if (type !== "symbol" && type !== "string" && type !== "int" && type !== "float") this.unexpected("an expression");
    this.nextToken();
    if (type === "float") return { kind: "constant", line, value: new Float(Number(value.replaceAll("_", ""))) };
    if (type === "int") {
      const whole =
        readInt(value, 0) ?? this.fail(`An integer has more than the limit of ${LIMITS.digits} digits`, line);
      return { kind: "constant", line, value: whole };
    }
    if (type === "string") {
      let text = value;
      while (this.token.type === "string") text += this.expect("string").value;
      return { kind: "constant", line, value: text };
    }
    const constant = CONSTANTS.get(value);
    if (constant !== undefined) return { kind: "constant", line, value: constant };
    this.names.add(value);
    return { kind: "name", line, name: value };
  }

  private parseBrackets(line: number): Expr {
    if (this.skipSign("[")) return { kind: "list", line, items: this.commaList("]", () => this.parseConditional()) };
    if (this.skipSign("{"))
      return { kind: "dict", line, keysAndValues: this.commaList("}", () => this.parsePair()).flat() };
    if (!this.skipSign("(")) this.unexpected("an expression");
    if (this.skipSign(")")) return { kind: "tuple", line, items: [] };
    const inner = this.parseExpression();
    this.expectSign(")");
    return inner;
  }

  private parsePair(): Expr[] {
    if (this.at("{")) {
      const hint = "Write the expression without braces: ref(name), not ref({{ name }}).";
      this.lexer.refuse("{{ cannot be used inside another tag", this.token.lineno, hint);
    }
    const key = this.parseConditional();
    this.expectSign(":");
    return [key, this.parseConditional()];
  }

  private parseSubscript(target: Expr, line: number): Expr {
    const none: Expr = { kind: "constant", line, value: null };
    const bound = () => (this.at(":") || this.at("]") ? none : this.parseConditional());
    const start = this.at(":") ? none : this.parseExpression();
    if (!this.skipSign(":")) {
      this.expectSign("]");
      return { kind: "item", line, target, key: start };
    }
    const targetAndBounds = [target, start, bound(), this.skipSign(":") ? bound() : none];
    this.expectSign("]");
    return { kind: "slice", line, targetAndBounds };
  }

  private parseCallOf(callee: Expr): Expr {
    return { kind: "call", line: this.token.lineno, callee, args: this.parseArguments() };
  }

  private parseArguments(): Argument[] {
    this.expectSign("(");
    const seen = new Set<string>();
    return this.commaList(")", () => {
      const line = this.token.lineno;
      const argument = this.parseArgument();
      if (argument.name === undefined) {
        if (seen.size > 0) this.fail("A positional argument cannot follow a keyword argument", line);
      } else if (seen.has(argument.name)) this.fail(`The argument '${argument.name}' is given twice`, line);
      else seen.add(argument.name);
      return argument;
    });
  }

  private parseArgument(): Argument {
    const stars = this.oneOf(["*", "**"]);
    if (stars) return { name: stars, value: this.parseConditional() };
    const { type, value: name } = this.token;
    const isKeyword = type === "symbol" && this.lexer.isAtAssignment();
    if (!isKeyword) return { value: this.parseConditional() };
    this.nextToken();
    this.expectSign("=");
    return { name, value: this.parseConditional() };
  }
}
