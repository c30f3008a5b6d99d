import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { grouped } from "../../../base/wording.ts";
import { ago, moment } from "../model/format.ts";

interface Titled {
  readonly title: ComponentChildren;
  /** A line under the title. */
  readonly note?: ComponentChildren;
  /** Controls beside the title. */
  readonly actions?: ComponentChildren;
  readonly children?: ComponentChildren;
}

export function Page({ title, note, actions, children }: Titled) {
  return (
    <div class="page">
      <div class="page-head">
        <div>
          <h1>{title}</h1>
          {note && <div class="note">{note}</div>}
        </div>
        {actions}
      </div>
      {children}
    </div>
  );
}

export function Card({ title, note, actions, children }: Titled) {
  return (
    <section class="card">
      <div class="card-head">
        <div>
          <h2>{title}</h2>
          {note && <div class="note">{note}</div>}
        </div>
        {actions}
      </div>
      {children}
    </section>
  );
}

export function Empty({ title, children }: Pick<Titled, "title" | "children">) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

interface StatProps {
  readonly label: string;
  readonly value: ComponentChildren;
  readonly note?: ComponentChildren;
  readonly to?: string;
}

/** One figure in a row of `.stats`. */
export function Stat({ label, value, note, to }: StatProps) {
  const Tag = to ? "a" : "div";
  return (
    <Tag class="stat" href={to}>
      <span class="stat-label">{label}</span>
      <span class="stat-value">{value}</span>
      {note && <span class="note">{note}</span>}
    </Tag>
  );
}

export function When({ at }: { readonly at: string }) {
  return (
    <time dateTime={at} title={moment(at)}>
      {ago(at)}
    </time>
  );
}

interface TabsProps {
  readonly label: string;
  readonly look?: "tabs" | "pills";
  readonly items: readonly { title: string; to: string; current: boolean; count?: number }[];
}

/** Links, so that each choice has an address. */
export function Tabs({ label, look = "tabs", items }: TabsProps) {
  const nav = useRef<HTMLElement>(null);
  // On a phone, the current one may lie past the edge.
  useLayoutEffect(() => {
    const [strip, link] = [nav.current as HTMLElement, nav.current?.querySelector<HTMLElement>("[aria-current]")];
    if (link) strip.scrollLeft = link.offsetLeft - (strip.clientWidth - link.offsetWidth) / 2;
  }, [items.findIndex(({ current }) => current)]);
  return (
    <nav ref={nav} class={look} aria-label={label}>
      {items.map(({ title, to, current, count: amount }) => (
        <a key={to} href={to} aria-current={current || undefined}>
          {title}
          {amount !== undefined && <span class="count">{grouped(amount)}</span>}
        </a>
      ))}
    </nav>
  );
}

/** Names and values; an entry with no value is left out. */
export function Facts({ facts }: { readonly facts: Readonly<Record<string, ComponentChildren>> }) {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
