import type { Output } from "../output.ts";

export const FRAME_MS = 100;

/** Lines beneath the ordinary output that are drawn again and again. */
export interface LiveLines {
  start(lines: () => readonly string[]): void;
  stop(): void;
}

/** Nothing where the output is not a terminal. */
export async function liveLines(out: Output): Promise<LiveLines | undefined> {
  if (!out.textStream.isTTY || process.env.TERM === "dumb") return undefined;
  const paint = (await import("log-update")).createLogUpdate(out.textStream, { showCursor: true });
  let timer: NodeJS.Timeout | undefined;
  let isPainted = false;
  const clear = () => {
    if (isPainted) paint.clear();
    isPainted = false;
  };
  out.beforeWrite = clear;
  return {
    start(lines) {
      clearInterval(timer);
      timer = setInterval(() => {
        const now = lines();
        if (now.length === 0) return;
        paint(now.join("\n"));
        isPainted = true;
      }, FRAME_MS);
    },
    stop() {
      clearInterval(timer);
      clear();
    },
  };
}
