import { quoteName, sqlTokens } from "../../warehouse/sql-text.ts";

export interface DottedName {
  readonly parts: readonly string[];
  readonly start: number;
  readonly end: number;
  /** It is a whole item of a select list, and so gives its column a name. */
  readonly isSelectItem: boolean;
}

const CLAUSES = /^(select|from|where|by|having|qualify|on|using|limit)$/;
const AFTER_ITEM = /^(,|\)|;|from|union|except|intersect|where|order|limit|)$/;

/** The names such as `t.a` in some SQL, but for the aliases that it declares and the functions that it calls. */
export function dottedNames(sql: string): DottedName[] {
  // A doubled quote inside a name splits it into tokens that touch.
  const tokens = sqlTokens(sql).reduce<{ text: string; offset: number }[]>((joined, token) => {
    const last = joined.at(-1);
    const touches = last !== undefined && last.offset + last.text.length === token.offset;
    const quoted = touches && last.text.startsWith('"') && token.text.startsWith('"');
    if (quoted || (touches && isWord(last.text) && isWord(token.text))) last.text += token.text;
    else joined.push({ ...token });
    return joined;
  }, []);
  const word = (index: number) => tokens[index]?.text.toLowerCase() ?? "";
  const names: DottedName[] = [];
  const clauses = [""];
  for (const [index, { text, offset }] of tokens.entries()) {
    if ("([{".includes(text)) clauses.push("");
    else if (")]}".includes(text)) clauses.pop();
    else if (CLAUSES.test(word(index)) && word(index - 1) !== "distinct") clauses.splice(-1, 1, word(index));
    if (!(isWord(text) || text.startsWith('"')) || [".", "as"].includes(word(index - 1))) continue;
    let last = index;
    while (word(last + 1) === "." && tokens[last + 2]) last += 2;
    if (word(last + 1) === "(") continue;
    const own = tokens.slice(index, last + 1).filter((token) => token.text !== ".");
    names.push({
      parts: own.map((token) =>
        token.text.startsWith('"') ? token.text.slice(1, -1).replaceAll('""', '"') : token.text,
      ),
      start: offset,
      end: (tokens[last]?.offset ?? 0) + (tokens[last]?.text.length ?? 0),
      isSelectItem:
        clauses.at(-1) === "select" && /^(select|distinct|,)$/.test(word(index - 1)) && AFTER_ITEM.test(word(last + 1)),
    });
  }
  return names;
}

/** Whether the innermost select around `offset` has this name in its FROM clause. */
export function isTableAt(sql: string, offset: number, name: string): boolean {
  const tokens = sqlTokens(sql);
  const spellings = [name.toLowerCase(), quoteName(name).toLowerCase()];
  const newLevel = () => ({ clause: "", holdsUse: false, declares: false });
  const levels = [newLevel()];
  for (const [index, { text, offset: at }] of tokens.entries()) {
    const [level, word] = [levels.at(-1), text.toLowerCase()];
    if (!level) return false;
    level.holdsUse ||= at === offset;
    if (text === "(") levels.push(newLevel());
    else if (text === ")") {
      levels.pop();
      if (level.holdsUse && level.clause !== "") return level.declares;
      const outer = levels.at(-1);
      if (outer) outer.holdsUse ||= level.holdsUse;
    } else if (CLAUSES.test(word) || word === "join") level.clause = word;
    else if (/^(from|join)$/.test(level.clause) && tokens[index + 1]?.text !== ".")
      level.declares ||= spellings.includes(word);
  }
  return false;
}

function isWord(text: string): boolean {
  return /^[\p{L}\p{N}_$]+$/u.test(text);
}
