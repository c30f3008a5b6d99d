import { remembered } from "../../../base/remembered.ts";

/** In ems, of the page's font. */
const WIDTHS: readonly (readonly [RegExp, number])[] = [
  [/[iljI.,:;'|!]/, 0.28],
  [/[ftr ()/-]/, 0.38],
  [/[_1]/, 0.47],
  [/[mwMW%@]/, 0.92],
  [/\p{Lu}/u, 0.71],
  [/[\u2e80-\u{10ffff}]/u, 1.05],
];
const known = new Map<string, number>();

/** About how many pixels a text takes. Measuring would have to wait for the font, and be slow for thousands of names. */
export function textWidth(text: string, fontSize: number): number {
  let ems = 0;
  for (const letter of text) {
    ems += remembered(known, letter, () => WIDTHS.find(([letters]) => letters.test(letter))?.[1] ?? 0.61);
  }
  return Math.ceil(ems * fontSize);
}
