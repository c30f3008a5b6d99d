import { at, describePlace, type Fault } from "../../base/faults.ts";
import type { AnyNode } from "../manifest.ts";
import type { Linked } from "./link.ts";

const MOST_CYCLES = 20;

/** Puts parents before children, and names each cycle whole. It keeps its own stack, so a long chain is no trouble. */
export function order<N extends AnyNode>(all: readonly Linked<N>[]): { ordered: Linked<N>[]; cycles: Fault[] } {
  const byId = new Map(all.map((linked) => [linked.node.id, linked]));
  const state = new Map<string, "open" | "done">();
  const ordered: Linked<N>[] = [];
  const cycles: Fault[] = [];
  for (const start of byId.values()) {
    if (state.has(start.node.id)) continue;
    const path = [{ linked: start, next: 0 }];
    state.set(start.node.id, "open");
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const parentId = top.linked.node.dependsOn[top.next++];
      const parent = parentId === undefined ? undefined : byId.get(parentId);
      if (parentId === undefined) {
        state.set(top.linked.node.id, "done");
        ordered.push(top.linked);
        path.pop();
      } else if (parent && !state.has(parentId)) {
        state.set(parentId, "open");
        path.push({ linked: parent, next: 0 });
      } else if (state.get(parentId) === "open" && cycles.length < MOST_CYCLES) {
        cycles.push(
          cycleFault(path.slice(path.findIndex(({ linked }) => linked === parent)).map(({ linked }) => linked)),
        );
      }
    }
  }
  return { ordered, cycles };
}

/** Each member reads the next, and the last the first. */
function cycleFault(members: readonly Linked[]): Fault {
  const steps = members.map(({ node, inputs }, index) => {
    const next = members[(index + 1) % members.length]?.node ?? node;
    return { node, next, place: inputs.find(({ target }) => target.id === next.id)?.use.place() ?? node.place };
  });
  const [first] = steps;
  const names = [...members, ...members.slice(0, 1)].map(({ node }) => node.name);
  return {
    message: `There is a cycle: ${names.join(" -> ")}.`,
    ...(first && { ...at(first.place), node: first.node.name }),
    hint:
      steps.length === 1
        ? "A model reads its own earlier rows with {{ this }}, not with ref()."
        : steps
            .map(({ node, next, place }) => `${node.name} reads ${next.name} at ${describePlace(place)}`)
            .concat("Remove one of these refs.")
            .join("\n"),
  };
}
