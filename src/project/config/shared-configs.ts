import { remembered } from "../../base/remembered.ts";
import type { ConfigLayer, ConfigSection } from "../project.ts";
import { isCheckedAtLoad } from "./check-layer.ts";
import type { InheritedLayers } from "./folder-defaults.ts";

interface Slot<T> {
  resolved?: T;
}

/** Thousands of nodes have the same few configs. Those that are written alike share one, which is resolved once. */
export class SharedConfigs<T> {
  readonly #numbers = new Map<ConfigLayer, number>();
  readonly #slots = new Map<string, Slot<T>>();

  /** Nothing for a config with nested values: its expectations, for one, each know where they were written. */
  slot(section: ConfigSection, { under, over }: InheritedLayers, own: readonly ConfigLayer[]): Slot<T> | undefined {
    const values = own.map((layer) => layer.values);
    if (!values.every((some) => Object.values(some).every(isFlat))) return undefined;
    const numberOf = (layer: ConfigLayer) => remembered(this.#numbers, layer, () => this.#numbers.size);
    // A layer that was checked at load has reported its faults already, and so looks clean where its twin is not.
    const key = [section, under.map(numberOf), values, own.map(isCheckedAtLoad), over.map(numberOf)];
    return remembered(this.#slots, JSON.stringify(key), () => ({}));
  }
}

function isFlat(value: unknown): boolean {
  return Array.isArray(value) ? value.every(isScalar) : isScalar(value);
}

/** These are the values that JSON tells apart. */
function isScalar(value: unknown): boolean {
  return typeof value === "string" || typeof value === "boolean" || value === null || Number.isFinite(value);
}
