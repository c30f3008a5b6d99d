import type { SiteNode } from "../../site-data.ts";
import type { Route } from "../model/route.ts";
import { labelOf, useSite } from "../model/site.ts";
import { FilterField, matcher } from "../ui/filter-field.tsx";
import { Empty, Page } from "../ui/page.tsx";
import { FilesCard, FreshnessCard, QuarantineCard } from "../ui/quality-cards.tsx";
import { QualityStats } from "../ui/quality-stats.tsx";
import { RuleCards } from "../ui/rules.tsx";
import { RulePage } from "./rule.tsx";

export function Quality({ route }: { readonly route: Route }) {
  const { rules, nodes, byId } = useSite();
  const rule = rules.find(({ id }) => id === route.id);
  if (rule) return <RulePage rule={rule} />;
  const matches = matcher(route);
  const namesOf = (node?: SiteNode) => (node ? [labelOf(node), ...node.tags] : []);
  const found = rules.filter(({ name, column, node = "" }) => matches(name, column, ...namesOf(byId.get(node))));
  const owners = nodes.filter((node) => matches(...namesOf(node)));
  return (
    <Page
      title="Data quality"
      actions={
        <FilterField label="Filter data quality" placeholder="Filter by rule, model, column or tag" route={route} />
      }
    >
      <div class="stats">
        <QualityStats />
      </div>
      {found.length === 0 && (
        <div class="card">
          {rules.length > 0 ? (
            <Empty title="No rule matches" />
          ) : (
            <Empty title="No tests or expectations yet">
              Add <code>data_tests</code> or <code>expectations</code> to a model's YAML.
            </Empty>
          )}
        </div>
      )}
      <RuleCards rules={found} />
      <QuarantineCard nodes={owners} />
      <FreshnessCard nodes={owners} />
      <FilesCard nodes={owners} />
    </Page>
  );
}
