/** What a TypeScript model may know of the command that renders it. */
export interface ModelScope {
  /** The answer to `is_incremental()`. */
  readonly incremental: boolean;
  /** As plain JavaScript data; undefined when it is not set. */
  var(name: string): unknown;
  envVar(name: string): string | undefined;
  readonly target: { readonly name: string; readonly schema: string; readonly type: string };
}

type InputPart =
  | { readonly kind: "ref"; readonly name: string; readonly package?: string; readonly version?: string }
  | { readonly kind: "source"; readonly source: string; readonly table: string };

/** Each stands for what the template function of the same name prints. */
export type RelationPart =
  | InputPart
  | { readonly kind: "this" }
  | { readonly kind: "stream"; readonly input: InputPart; readonly partitions?: Readonly<Record<string, string>> };

/** A piece of a TypeScript model's query, with the line of its file that most likely wrote it. */
export type ModelPart = ({ readonly kind: "sql"; readonly text: string } | RelationPart) & { readonly line: number };

export interface TypeScriptModel {
  /** As a template would pass it to `config()`. */
  readonly config: Readonly<Record<string, unknown>>;
  /** The query, in order. Throws a `TsmodelError` that has the place. */
  render(scope: ModelScope): Promise<ModelPart[]>;
}
