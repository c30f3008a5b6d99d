import { groupBy } from "../../../base/lists.ts";
import { Charts } from "../charts/chart.tsx";
import { href, type Route } from "../model/route.ts";
import { useSite } from "../model/site.ts";
import { CodeCard } from "../ui/code.tsx";
import { Page, Tabs } from "../ui/page.tsx";

const EXAMPLE = `models:
  - name: orders
    charts:
      - { type: figure, title: Revenue, value: sum(amount) }
      - { type: bar, title: Orders by region, x: region, y: count(*) }`;

export function Dashboard({ route }: { readonly route: Route }) {
  const sections = groupBy(useSite().charts, ({ section }) => section);
  const current = sections.has(route.id) ? route.id : "";
  const tabs = ["", ...sections.keys()].map((name) => ({
    title: name || "All",
    to: href("dashboard", name),
    current: name === current,
  }));
  return (
    <Page title="Dashboard" actions={sections.size > 1 && <Tabs label="Sections" look="pills" items={tabs} />}>
      {sections.size === 0 && (
        <CodeCard
          title="No charts yet"
          note="Declare them in a model's YAML: bar, line, heatmap, table or figure."
          label="An example"
          language="yaml"
          text={EXAMPLE}
        />
      )}
      {[...sections]
        .filter(([name]) => current === "" || name === current)
        .map(([name, charts]) => (
          <section key={name} class="stack section">
            <h2 class={current || sections.size === 1 ? "unseen" : undefined}>{name}</h2>
            <Charts charts={charts} />
          </section>
        ))}
    </Page>
  );
}
