import { remembered } from "../../../base/remembered.ts";
import { counted } from "../../../base/wording.ts";
import type { Field, Value } from "../../site-data.ts";

// The page's words are English, so its numbers and dates are too, whoever opens it.
const LOCALE = "en-US";
const formats = new Map<string, Intl.NumberFormat>();

function formatted(value: number, options: Intl.NumberFormatOptions): string {
  return remembered(formats, JSON.stringify(options), () => new Intl.NumberFormat(LOCALE, options)).format(value);
}

/** A share that is neither none nor all never reads as 0% or 100%. */
export function percent(share: number): string {
  if (share > 0 && share < 0.0001) return "<0.01%";
  if (share < 1 && share > 0.9999) return ">99.99%";
  const nearEnd = Math.abs(share) < 0.1 || share > 0.99;
  return formatted(share, { style: "percent", maximumFractionDigits: nearEnd ? 2 : 1 });
}

export function bytes(size: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(size, 1)) / 3));
  return `${formatted(size / 1000 ** power, { maximumFractionDigits: 1 })} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export function duration(seconds: number): string {
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

/** A limit, in the largest unit that leaves nothing over: `90 minutes`. */
export function period(seconds: number): string {
  if (seconds % 86_400 === 0) return counted(seconds / 86_400, "day");
  return seconds % 3600 === 0 ? counted(seconds / 3600, "hour") : counted(Math.round(seconds / 60), "minute");
}

/** An age, rounded down to its largest unit: `3 days`. */
function span(seconds: number): string {
  if (seconds >= 2 * 86_400) return counted(Math.floor(seconds / 86_400), "day");
  if (seconds >= 3600) return counted(Math.floor(seconds / 3600), "hour");
  return counted(Math.floor(seconds / 60), "minute");
}

/** In the reader's own time zone. */
export function moment(iso: string): string {
  return new Date(iso).toLocaleString(LOCALE, { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" });
}

/** Short enough for an axis, and fine enough to tell two runs apart. */
export function instant(iso: string): string {
  const [day, time] = [{ month: "short", day: "numeric" } as const, { timeStyle: "medium", hourCycle: "h23" } as const];
  return `${new Date(iso).toLocaleDateString(LOCALE, day)}, ${new Date(iso).toLocaleTimeString(LOCALE, time)}`;
}

export function ago(iso: string): string {
  const seconds = (Date.now() - Date.parse(iso)) / 1000;
  if (seconds < -60) return moment(iso);
  return seconds < 60 ? "just now" : `${span(seconds)} ago`;
}

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1).replaceAll("_", " ");
}

/** A chart's or a table's value. `short` is for axes and other tight places. */
export function display(value: Value | undefined, { type, format }: Field, short = false): string {
  if (value === null || value === undefined) return "null";
  if (type !== "number" || format === undefined || format === "plain") return String(value);
  // Intl reads a decimal's text with all its digits, which a number would lose.
  const exact = value as number;
  if (Number.isNaN(Number(value))) return String(value);
  if (format === "percent") return percent(Number(value));
  const money = format === "number" ? {} : ({ style: "currency", currency: format } as const);
  if (short && Math.abs(exact) >= 10_000)
    return formatted(exact, { ...money, notation: "compact", maximumSignificantDigits: 3 });
  if (format !== "number")
    return formatted(exact, { ...money, ...(short && { trailingZeroDisplay: "stripIfInteger" }) });
  return formatted(exact, Math.abs(exact) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 });
}

/** In lower case, but for the names and values that a STRUCT or an ENUM holds. */
export function typeName(type = ""): string {
  return type.replace(/^[\w ]+/, (name) => name.toLowerCase()).replace("timestamp with time zone", "timestamptz");
}
