import { randomUUID } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type DuckDBConnection, DuckDBInstance } from "@duckdb/node-api";
import { failed } from "../base/faults.ts";
import { Connection } from "./connection.ts";
import { duckDbEngine } from "./duckdb.ts";
import { duckLakeEngine } from "./ducklake.ts";
import type { Capabilities, Engine } from "./engine.ts";
import { isOffline, loadExtension } from "./extensions.ts";
import { type Release, withFileLock } from "./file-lock.ts";
import { readSeal, type Seal, writeSeal } from "./file-seal.ts";
import { motherDuckEngine } from "./motherduck.ts";
import { SqlError } from "./sql-error.ts";
import type { Target } from "./target.ts";
import { attachStatement, secretExtensions, secretStatements, sessionStatements } from "./target-setup.ts";

export interface OpenOptions {
  readonly readOnly?: boolean;
  /** Interrupts running statements, and makes later ones throw its reason. */
  readonly signal?: AbortSignal;
  /** Told when another process holds the database and the wait begins. */
  readonly onWait?: (message: string) => void;
}

/** An interrupt that arrives just before its statement starts is lost, so it is repeated. */
const INTERRUPT_EVERY_MS = 50;

/** An open target. It holds the database's lock until it is closed. */
export class Warehouse {
  readonly #connections: Connection[] = [];
  readonly #interruptible: Connection[] = [];
  readonly #idle: Connection[] = [];
  #interrupter: NodeJS.Timeout | undefined;
  #nextSeal: Seal = "broken";

  private constructor(
    readonly target: Target,
    readonly capabilities: Capabilities,
    /** As it was found; undefined where it cannot be told who has written. */
    readonly seal: Seal | undefined,
    private readonly instance: DuckDBInstance,
    private readonly unlock: Release,
    private readonly signal: AbortSignal | undefined,
  ) {
    signal?.addEventListener("abort", this.#interrupt);
  }

  static async open(target: Target, { readOnly = false, signal, onWait }: OpenOptions = {}): Promise<Warehouse> {
    const engine = engineOf(target);
    const instance = await DuckDBInstance.create(":memory:", {
      autoinstall_known_extensions: String(!isOffline()),
      // A folder of its own, since readers in several processes may spill at once.
      temp_directory: engine.file && !readOnly ? `${engine.file}.tmp` : join(tmpdir(), `tsmodel-${randomUUID()}`),
    });
    const first = new Connection(await instance.connect(), signal);
    let unlock: Release = (close) => close();
    try {
      const needed = [...engine.extensions, ...secretExtensions(target)].map((name) => ({ name }));
      for (const extension of [...target.extensions, ...needed])
        await loadExtension(first, extension, target.extensionDir);
      for (const statement of secretStatements(target)) await first.run(statement);
      const attach = () => engine.attach(first, readOnly);
      const lock = { readOnly, timeoutSeconds: target.lockTimeoutSeconds, signal, onWait };
      const [capabilities, release] = engine.file
        ? await withFileLock(engine.file, lock, attach)
        : [await attach(), unlock];
      unlock = release;
      const file = sealableFile(target);
      const seal = file === undefined ? undefined : readSeal(file);
      for (const attachment of target.attach) await first.run(attachStatement(attachment));
      // Tried once here, so that a bad setting is a fault of the target.
      await first.run(sessionStatements(target).join(";"));
      const warehouse = new Warehouse(target, capabilities, seal, instance, unlock, signal);
      warehouse.#idle.push(warehouse.#adopt(first.native, true));
      return warehouse;
    } catch (error) {
      first.native.closeSync();
      unlock(() => instance.closeSync());
      throw error instanceof SqlError ? failed(`Could not open target "${target.name}": ${error.reason}`) : error;
    }
  }

  /** A connection for the caller to keep. One that is not `interruptible` can record what became of an interrupted run. */
  async connect({ interruptible = true } = {}): Promise<Connection> {
    const idle = interruptible ? this.#idle.pop() : undefined;
    if (idle) return idle;
    const connection = this.#adopt(await this.instance.connect(), interruptible);
    await connection.run(sessionStatements(this.target).join(";"));
    return connection;
  }

  /** Lends a connection for the length of `work`. */
  async withConnection<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    const connection = await this.connect();
    try {
      return await work(connection);
    } finally {
      this.#idle.push(connection);
    }
  }

  /** Says how far the next run can trust the state to describe every table. */
  sealOnClose(seal: Seal): void {
    this.#nextSeal = seal;
  }

  /** Moves the log into the database's file on another thread. Closing would do it on this one. */
  async settle(): Promise<void> {
    if (sealableFile(this.target) === undefined || this.signal?.aborted) return;
    // Closing tries again, and what is committed is safe either way.
    await this.#interruptible[0]?.run("checkpoint").catch(() => {});
  }

  async close(): Promise<void> {
    this.signal?.removeEventListener("abort", this.#interrupt);
    clearInterval(this.#interrupter);
    const [first] = this.#connections;
    if (first === undefined) return;
    // What is committed is safe in the log; folding it into the file could keep an interrupted run waiting.
    if (this.signal?.aborted) await first.native.run("pragma disable_checkpoint_on_shutdown").catch(() => {});
    // A live connection would keep the lock after the instance has closed.
    for (const connection of this.#connections.splice(0)) connection.native.closeSync();
    this.unlock(() => this.instance.closeSync());
    const file = sealableFile(this.target);
    if (file !== undefined) writeSeal(file, this.#nextSeal);
  }

  #adopt(native: DuckDBConnection, interruptible: boolean): Connection {
    const connection = new Connection(native, interruptible ? this.signal : undefined, (work) =>
      this.withConnection(work),
    );
    this.#connections.push(connection);
    if (interruptible) this.#interruptible.push(connection);
    return connection;
  }

  readonly #interrupt = () => {
    const interruptAll = () => {
      for (const connection of this.#interruptible) connection.interrupt();
    };
    interruptAll();
    this.#interrupter = setInterval(interruptAll, INTERRUPT_EVERY_MS);
  };
}

/** The one file that holds both the tables and the state, if there is one. */
function sealableFile(target: Target): string | undefined {
  return target.type === "duckdb" && target.path !== ":memory:" ? target.path : undefined;
}

function engineOf(target: Target): Engine {
  switch (target.type) {
    case "duckdb":
      return duckDbEngine(target);
    case "ducklake":
      return duckLakeEngine(target);
    case "motherduck":
      return motherDuckEngine(target);
  }
}
