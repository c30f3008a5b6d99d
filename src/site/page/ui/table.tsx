import { ArrowDown, ArrowUp } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { grouped } from "../../../base/wording.ts";
import type { ValueTable } from "../../site-data.ts";
import { display } from "../model/format.ts";

export interface TableColumn<T> {
  readonly title: string;
  /** Shown in place of the title, which screen readers still get. */
  readonly heading?: ComponentChildren;
  readonly cell: (row: T) => ComponentChildren;
  /** Makes the heading a button that sorts. */
  readonly sortBy?: (row: T) => string | number | undefined;
  /** `number` aligns right, `grow` takes the spare width, `cut` ends in an ellipsis, and `optional` is left out on a phone. */
  readonly class?: string;
}

interface Props<T> {
  readonly label: string;
  readonly rows: readonly T[];
  /** `false` stands for a column that does not apply. */
  readonly columns: readonly (TableColumn<T> | false)[];
  /** How many rows show at first. */
  readonly first?: number;
  readonly isCurrent?: (row: T) => boolean;
}

const MORE = 200;
const collator = new Intl.Collator("en", { numeric: true });

export function Table<T>({ label, rows, columns: given, first = 100, isCurrent }: Props<T>) {
  const [shown, setShown] = useState(first);
  const [sort, setSort] = useState<{ title: string; sign: number }>();
  const columns = given.filter((column) => column !== false);
  const sortBy = columns.find(({ title }) => title === sort?.title)?.sortBy;
  const sorted = sort && sortBy ? rows.toSorted((a, b) => compare(sortBy(a), sortBy(b), sort.sign)) : rows;
  const visible = sorted.slice(0, Math.max(shown, isCurrent ? sorted.findIndex(isCurrent) + 1 : 0));
  const left = rows.length - visible.length;

  const head = ({ title, heading, sortBy, class: style }: TableColumn<T>) => {
    const sign = sort?.title === title ? sort.sign : 0;
    const next = sign ? -sign : style?.includes("number") ? -1 : 1;
    if (heading !== undefined)
      return (
        <th scope="col" class={style}>
          <span class="unseen">{title}</span>
          {heading}
        </th>
      );
    return (
      <th scope="col" class={style} aria-sort={sign ? (sign > 0 ? "ascending" : "descending") : undefined}>
        {sortBy ? (
          <button type="button" onClick={() => setSort({ title, sign: next })}>
            {title}
            {sign !== 0 && (sign > 0 ? <ArrowUp /> : <ArrowDown />)}
          </button>
        ) : (
          title
        )}
      </th>
    );
  };
  return (
    <>
      <Scroller label={label}>
        <table aria-label={label}>
          <thead>
            <tr>{columns.map(head)}</tr>
          </thead>
          <tbody>
            {visible.map((row, index) => (
              <tr key={index} aria-current={isCurrent?.(row) || undefined}>
                {columns.map((column, index) => (
                  <td key={index} class={column.class}>
                    {column.cell(row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {left > 0 && (
        <button type="button" class="more" onClick={() => setShown(visible.length + MORE)}>
          Show {left > MORE ? `${MORE} more of ${grouped(rows.length)}` : `${left} more`}
        </button>
      )}
    </>
  );
}

export function Scroller({ label, children }: { readonly label: string; readonly children: ComponentChildren }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard can scroll only what it can focus
    <section class="scroller" tabIndex={0} aria-label={`${label}, scrollable`}>
      {children}
    </section>
  );
}

/** Rows from the warehouse. */
export function Values({ label, table, first }: { label: string; table: ValueTable; first?: number }) {
  const columns = table.columns.map(
    (field, index): TableColumn<ValueTable["rows"][number]> => ({
      title: field.label,
      class: field.type === "number" ? "number" : "value",
      cell: (row) => (row[index] === null ? <i class="muted">null</i> : display(row[index], field)),
      sortBy: (row) => (row[index] === null ? undefined : (field.type === "number" ? Number : String)(row[index])),
    }),
  );
  return <Table label={label} rows={table.rows} columns={columns} first={first} />;
}

/** A share from 0 to 1, drawn as a short bar. */
export function Meter({ share, tone = "" }: { readonly share: number; readonly tone?: string }) {
  return <span class={`meter ${tone}`}>{share > 0 && <span style={{ width: `${Math.min(share, 1) * 100}%` }} />}</span>;
}

/** Blanks go last in either direction. */
function compare(a: string | number | undefined, b: string | number | undefined, sign: number): number {
  if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
  return sign * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(String(a), String(b)));
}
