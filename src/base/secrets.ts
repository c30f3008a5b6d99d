import { type Fault, TsmodelError } from "./faults.ts";

export const MASK = "*****";
/** Hiding anything shorter would garble ordinary words and numbers. */
const SHORTEST = 4;

/** Credentials that can be told by their shape, whoever supplied them. Each has `=` or `://` in it. */
const SHAPES = [
  /(\b[a-z][a-z0-9+.-]{1,20}:\/\/[^\s/:@]{0,200}:)[^\s/@]+(?=@)/gi,
  /([?&](?:sig|token|motherduck_token|x-amz-signature|x-amz-credential|x-amz-security-token)=)[^\s&'"]+/gi,
  /(\b(?:AccountKey|SharedAccessSignature|password)=)[^\s;'"]+/gi,
];

function mayHaveShape(text: string): boolean {
  return text.includes("=") || text.includes("://");
}

function inJson(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

/** The secret values that one project has seen. Text passes through `redact` on its way to any output or record. */
export class Secrets {
  #values: string[] = [];

  add(value: string | undefined): void {
    if (value === undefined || value.length < SHORTEST) return;
    const spellings = [value, value.replaceAll("'", "''"), inJson(value), encodeURIComponent(value)];
    // Longest first, so that a secret that holds another is hidden whole.
    this.#values = [...new Set([...this.#values, ...spellings])].sort((a, b) => b.length - a.length);
  }

  /** It grows as secrets are added. */
  get size(): number {
    return this.#values.length;
  }

  redact(text: string): string {
    let known = text;
    for (const value of this.#values) known = known.replaceAll(value, MASK);
    if (!mayHaveShape(known)) return known;
    return SHAPES.reduce((rest, shape) => rest.replace(shape, `$1${MASK}`), known);
  }

  /** Data as JSON. Each string is redacted by itself, since a mask in the finished text could break it. */
  json(data: unknown): string {
    const text = JSON.stringify(data);
    // A replacer makes it several times slower.
    const isClear = !mayHaveShape(text) && !this.#values.some((value) => text.includes(inJson(value)));
    if (isClear) return text;
    return JSON.stringify(data, (_key, value: unknown) => (typeof value === "string" ? this.redact(value) : value));
  }

  redactFault(fault: Fault): Fault {
    const { message, excerpt, hint } = fault;
    return {
      ...fault,
      message: this.redact(message),
      ...(excerpt !== undefined && { excerpt: this.redact(excerpt) }),
      ...(hint !== undefined && { hint: this.redact(hint) }),
    };
  }

  /** The same error, safe to show. */
  redactError(error: unknown): unknown {
    if (error instanceof TsmodelError)
      return new TsmodelError(
        error.kind,
        error.faults.map((fault) => this.redactFault(fault)),
      );
    if (error instanceof Error && error.stack !== undefined) error.stack = this.redact(error.stack);
    return error;
  }
}
