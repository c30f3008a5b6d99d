import { join } from "node:path";
import type { Manifest } from "../compile/manifest.ts";
import { manifestPieces, manifestText } from "../compile/manifest-json.ts";
import { writeWhole } from "./artifacts.ts";

/** How long DuckDB's answer may have to wait. */
const SLICE_MS = 2;

/** manifest.json takes a tenth of a run in which little has changed, so it is composed while that run waits for DuckDB. */
export class ManifestFile {
  readonly #pieces: Generator<string>;
  readonly #composed: string[] = [];
  readonly #secretsAtFirst: number;
  #next: NodeJS.Immediate | undefined;
  #failure: { readonly error: unknown } | undefined;

  constructor(private readonly manifest: Manifest) {
    this.#pieces = manifestPieces(manifest);
    this.#secretsAtFirst = manifest.project.secrets.size;
  }

  /** Composes it in each turn of the event loop, until `pause` or `write`. */
  resume(): void {
    this.pause();
    this.#next = setImmediate(() => {
      if (this.#composeUntil(performance.now() + SLICE_MS)) this.resume();
    });
  }

  pause(): void {
    clearImmediate(this.#next);
  }

  write(): void {
    this.pause();
    this.#composeUntil(Infinity);
    if (this.#failure) throw this.#failure.error;
    const { secrets, targetDir } = this.manifest.project;
    // What was composed before the run met a secret may hold it.
    const text = secrets.size === this.#secretsAtFirst ? this.#composed.join("") : manifestText(this.manifest);
    writeWhole(join(targetDir, "manifest.json"), text);
  }

  /** Whether any is left. */
  #composeUntil(deadline: number): boolean {
    try {
      for (let piece = this.#pieces.next(); !piece.done; piece = this.#pieces.next()) {
        this.#composed.push(piece.value);
        if (performance.now() >= deadline) return true;
      }
    } catch (error) {
      this.#failure = { error };
    }
    return false;
  }
}
