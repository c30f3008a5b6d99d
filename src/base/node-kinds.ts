/** Whether a node, or its result, is a data test or a unit test. */
export function isTest<T extends { readonly kind: string }>(
  node: T | undefined,
): node is T & { readonly kind: "test" | "unit_test" } {
  return node?.kind === "test" || node?.kind === "unit_test";
}
