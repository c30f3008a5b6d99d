/** Matches a name in snake case. */
export const ID_LIKE = /(^|_)(id|key|code|uuid|guid|number|no|sku)$/;

/** A name that SQL needs no quotes for, unless it is a keyword: `PULocationID` is `pu_location_id`. */
export function snakeCase(text: string, fallback: string): string {
  const words = text
    .normalize("NFKD")
    .replace(/(?<=\p{Script=Latin})\p{M}+/gu, "")
    .normalize("NFC")
    .replace(/%/g, " percent ")
    .replace(/#/g, " number ")
    .replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=[\p{L}\p{N}])(?=\p{Lu}\p{Ll}{2})/gu, " ")
    .toLowerCase()
    .match(/[\p{L}\p{N}\p{M}]+/gu);
  const name = words?.join("_") ?? fallback;
  return /^\d/.test(name) ? `${fallback}_${name}` : name;
}

/** Hands out names, and numbers one that is asked for again. A name also takes up its forms with `prefixes`. */
export function nameGiver(prefixes: readonly string[] = []): (wanted: string) => string {
  const taken = new Set<string>();
  const forms = (name: string) => [name, ...prefixes.map((prefix) => prefix + name)];
  return (wanted) => {
    let name = wanted;
    for (let count = 2; forms(name).some((form) => taken.has(form)); count++) name = `${wanted}_${count}`;
    for (const form of forms(name)) taken.add(form);
    return name;
  };
}
