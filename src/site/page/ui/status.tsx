import { CircleCheck, CircleDashed, CircleSlash, CircleX, RefreshCcwDot, TriangleAlert } from "lucide-preact";
import { grouped } from "../../../base/wording.ts";
import type { Status } from "../../site-data.ts";
import { STATUSES } from "../model/site.ts";

type Wording = Readonly<Record<Status, string>>;

export const BUILD_WORDS: Wording = {
  success: "Built",
  reused: "Reused",
  warn: "Warning",
  error: "Failed",
  skipped: "Skipped",
  none: "Not built",
};
export const RULE_WORDS: Wording = { ...BUILD_WORDS, success: "Passed", reused: "Passed", none: "Not run" };
export const RUN_WORDS: Wording = { ...BUILD_WORDS, success: "Succeeded", skipped: "Interrupted", none: "Unfinished" };
export const FRESHNESS_WORDS: Wording = {
  ...BUILD_WORDS,
  success: "Fresh",
  warn: "Late",
  error: "Stale",
  none: "Not checked",
};

// Each status has a shape as well as a colour.
const ICONS = {
  success: CircleCheck,
  reused: RefreshCcwDot,
  warn: TriangleAlert,
  error: CircleX,
  skipped: CircleSlash,
  none: CircleDashed,
};

interface Props {
  readonly status: Status;
  readonly words?: Wording;
}

export function StatusIcon({ status, words = BUILD_WORDS }: Props) {
  const Icon = ICONS[status];
  return (
    <span class={`status ${status}`} role="img" aria-label={words[status]} title={words[status]}>
      <Icon />
    </span>
  );
}

export function StatusBadge({ status, words = BUILD_WORDS, text = words[status] }: Props & { readonly text?: string }) {
  const Icon = ICONS[status];
  return (
    <span class={`badge ${status}`}>
      <Icon />
      {text}
    </span>
  );
}

export type Counts = Readonly<Partial<Record<Status, number>>>;

export function countStatuses(statuses: readonly Status[]): Counts {
  const counts: Partial<Record<Status, number>> = {};
  for (const status of statuses) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

/** Such as `1 failed, 12 built`. */
export function describeCounts(counts: Counts, words = BUILD_WORDS): string {
  const byWord = new Map<string, number>();
  for (const status of STATUSES) {
    const amount = counts[status];
    if (amount) byWord.set(words[status], (byWord.get(words[status]) ?? 0) + amount);
  }
  return [...byWord].map(([word, amount]) => `${grouped(amount)}\u00a0${word.toLowerCase()}`).join(", ");
}

export function StatusBar({ counts, words }: { readonly counts: Counts; readonly words?: Wording }) {
  const label = describeCounts(counts, words);
  return (
    <span class="status-bar" role="img" aria-label={label} title={label}>
      {STATUSES.filter((status) => counts[status]).map((status) => (
        <span key={status} class={status} style={{ flexGrow: counts[status] }} />
      ))}
    </span>
  );
}
