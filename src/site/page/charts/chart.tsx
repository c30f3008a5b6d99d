import { ChartColumn, Table2 } from "lucide-preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { grouped } from "../../../base/wording.ts";
import type { Field, SiteChart, ValueTable } from "../../site-data.ts";
import { display } from "../model/format.ts";
import { nodeHref } from "../model/route.ts";
import { NodeLink } from "../ui/node-link.tsx";
import { Empty, Stat } from "../ui/page.tsx";
import { Values } from "../ui/table.tsx";
import { drawChart, extent, seriesColour } from "./plots.ts";

/** Single figures in a row, then the other charts in a grid. */
export function Charts({ charts }: { readonly charts: readonly SiteChart[] }) {
  const figures = charts.filter(({ type }) => type === "figure");
  const others = charts.filter(({ type }) => type !== "figure");
  const keyOf = ({ node, title }: SiteChart) => `${node} ${title}`;
  return (
    <>
      {figures.length > 0 && (
        <div class="stats">
          {figures.map((chart) => (
            <Stat
              key={keyOf(chart)}
              label={chart.title}
              value={figureText(chart)}
              note={chart.problem ?? (chart.data ? chart.description : "Not built yet")}
              to={nodeHref(chart.node)}
            />
          ))}
        </div>
      )}
      {others.length > 0 && (
        <div class="chart-grid">
          {others.map((chart) => (
            <ChartCard key={keyOf(chart)} chart={chart} />
          ))}
        </div>
      )}
    </>
  );
}

export function figureText({ data }: SiteChart): string {
  const [value, field] = [data?.rows[0]?.[0] ?? null, data?.columns[0]];
  return field && value !== null ? display(value, field, Math.abs(Number(value)) >= 1e9) : "–";
}

function ChartCard({ chart }: { readonly chart: SiteChart }) {
  const { type, title, description, data, problem, cut } = chart;
  const [asTable, setAsTable] = useState(false);
  const drawable = type !== "table" && data !== undefined && data.rows.length > 0;
  const body = () => {
    if (problem) return <p class="message error">{problem}</p>;
    if (!data) return <Empty title="Not built yet" />;
    if (data.rows.length === 0) return <Empty title="No rows" />;
    return drawable && !asTable ? <Picture chart={chart} data={data} /> : <Values label={title} table={data} />;
  };
  return (
    <figure class={`card chart ${chart.width ?? "half"}`} aria-label={title}>
      <div class="card-head">
        <div>
          <h3>{title}</h3>
          {description && <div class="note">{description}</div>}
        </div>
        {drawable && (
          <button type="button" class="button quiet" onClick={() => setAsTable(!asTable)}>
            {asTable ? <ChartColumn /> : <Table2 />}
            {asTable ? "Chart" : "Values"}
          </button>
        )}
      </div>
      <div class="chart-body">{body()}</div>
      <figcaption class="note">
        <NodeLink id={chart.node} />
        {cut && `${type === "table" ? "First" : "Largest"} ${grouped(cut.kept)} of ${grouped(cut.of)}`}
      </figcaption>
    </figure>
  );
}

interface Drawable {
  readonly chart: SiteChart;
  readonly data: ValueTable;
}

/** A chart drawn to the width that it is given, with its legend. */
export function Picture({ chart, data }: Drawable) {
  const holder = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const element = holder.current as HTMLElement;
    let drawnAt = 0;
    const draw = () => {
      if (element.clientWidth === drawnAt || element.clientWidth === 0) return;
      drawnAt = element.clientWidth;
      const svg = drawChart(chart, data, drawnAt);
      // Plot names its groups for developers. A screen reader is better served by the table of values.
      for (const group of svg.querySelectorAll("[aria-label]")) group.removeAttribute("aria-label");
      element.replaceChildren(svg);
    };
    draw();
    // Drawing changes the holder's height, which an observer may not do within its own call.
    const observer = new ResizeObserver(() => requestAnimationFrame(draw));
    observer.observe(element);
    return () => observer.disconnect();
  }, [chart, data]);
  return (
    <>
      <Legend chart={chart} data={data} />
      <div ref={holder} class="plot" role="img" aria-label={`${chart.title}, as a chart`} />
    </>
  );
}

function Legend({ chart, data }: Drawable) {
  const field = data.columns[2] as Field;
  if (!chart.order) return null;
  if (chart.type === "heatmap") {
    const values = data.rows.map(([, , value]) => Number(value ?? Number.NaN)).filter(Number.isFinite);
    const [least, most] = extent(values).map((value) => display(values.length > 0 ? value : null, field, true));
    return (
      <div class="legend">
        <span>
          {field.label}: {least} <span class="ramp" /> {most}
        </span>
      </div>
    );
  }
  return (
    <div class="legend">
      {chart.order.map((name, index) => (
        <span key={index}>
          <span class="swatch" style={{ background: seriesColour(index) }} /> {display(name, field)}
        </span>
      ))}
    </div>
  );
}
