import { counted, grouped } from "../../../base/wording.ts";
import { href } from "../model/route.ts";
import { statusOfRule, useSite } from "../model/site.ts";
import { Stat } from "./page.tsx";
import { countStatuses, describeCounts, RULE_WORDS } from "./status.tsx";

/** The figures that sum up data quality, for a row of `.stats`. */
export function QualityStats() {
  const { rules, nodes } = useSite();
  const tests = countStatuses(rules.filter(({ kind }) => kind !== "expectation").map(statusOfRule));
  const expectations = rules.filter(({ kind }) => kind === "expectation");
  const broken = expectations.filter(({ results }) => results.at(-1)?.broken).length;
  const unrun = expectations.filter(({ results }) => results.length === 0).length;
  const quarantines = nodes.flatMap(({ quarantine }) => quarantine?.rows || []);
  const loads = nodes.flatMap(({ loads }) => loads ?? []);
  const sum = (amounts: readonly number[]) => amounts.reduce((total, amount) => total + amount, 0);
  const to = href("quality");
  return (
    <>
      <Stat
        label="Tests"
        value={grouped(rules.length - expectations.length)}
        note={describeCounts(tests, RULE_WORDS)}
        to={to}
      />
      {expectations.length > 0 && (
        <Stat
          label="Expectations"
          value={grouped(expectations.length)}
          note={unrun === expectations.length ? `${grouped(unrun)} not run` : `${grouped(broken)} with broken rows`}
          to={to}
        />
      )}
      {nodes.some(({ quarantine }) => quarantine) && (
        <Stat
          label="Quarantined rows"
          value={grouped(sum(quarantines))}
          note={`from ${counted(quarantines.length, "model")}`}
          to={to}
        />
      )}
      {loads.length > 0 && (
        <Stat
          label="Files loaded"
          value={grouped(sum(loads.map(({ files }) => files)))}
          note={`with ${counted(sum(loads.map(({ rows }) => rows)), "row")}`}
          to={to}
        />
      )}
    </>
  );
}
