import { statSync, utimesSync } from "node:fs";

/*
 * A seal tells who has written to a database since a run closed it. It is the time of change of the file, and of its log
 * if it has one, moved within the second to a fraction that follows from the rest. Any write, and most ways of copying,
 * break it. Nothing here opens the file, which would drop this process's lock on it.
 */

const SEALS = ["intact", "hooked"] as const;

/** `hooked`: only tsmodel has written, but some of the SQL was the project's own, which may have changed any table. */
export type Seal = (typeof SEALS)[number] | "broken";

const filesOf = (database: string) => [database, `${database}.wal`];

function sealMicroseconds(seconds: bigint, size: bigint, kind: Seal): bigint {
  return (kind === "intact" ? 1n : 2n) + ((seconds * 7919n + size / 4096n) % 999_983n);
}

export function readSeal(database: string): Seal {
  const stats = filesOf(database).flatMap((file) => statSync(file, { bigint: true, throwIfNoEntry: false }) ?? []);
  const holds = (kind: Seal) =>
    stats.every(({ mtimeNs, size }) => {
      const microseconds = mtimeNs / 1000n;
      return microseconds % 1_000_000n === sealMicroseconds(microseconds / 1_000_000n, size, kind);
    });
  return (stats.length > 0 && SEALS.find(holds)) || "broken";
}

/** Where the file system keeps no fractions, or refuses, the seal just stays broken. */
export function writeSeal(database: string, kind: Seal): void {
  for (const file of kind === "broken" ? [] : filesOf(database)) {
    try {
      const { atime, mtimeNs, size } = statSync(file, { bigint: true });
      const seconds = mtimeNs / 1_000_000_000n;
      // Half a microsecond more, so that the rounding of a double cannot take one away.
      utimesSync(file, atime, Number(seconds) + (Number(sealMicroseconds(seconds, size, kind)) + 0.5) / 1e6);
    } catch {
      // There is no log; or only time is lost, as the next run compares the tables themselves.
    }
  }
}
