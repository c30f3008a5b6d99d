export function duration(seconds: number): string {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

export function sizeText(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** power).toFixed(Math.min(power, 1))} ${["B", "kB", "MB", "GB"][power]}`;
}

/** An ISO timestamp to the second, as a table shows it. */
export function clockTime(iso: string): string {
  return iso.slice(0, 19).replace("T", " ");
}
