// The template language: Jinja2's syntax with Python's values. It knows nothing of SQL or of projects.

export { fromJs, toJs } from "./convert.ts";
export { type Definition, parseDefinitions } from "./definition.ts";
export { TemplateFault } from "./fault.ts";
export { LimitFault } from "./limits.ts";
export { datetimeValue, dateValue } from "./modules/datetime.ts";
export { pythonModules } from "./modules/index.ts";
export { getAttribute } from "./python/attributes.ts";
export { equals, truthy } from "./python/compare.ts";
export { Decimal } from "./python/decimal.ts";
export { asInteger, asText, defineFunction, hostFunction, hostObject } from "./python/functions.ts";
export { parseJson, toJson } from "./python/json.ts";
export { iterate } from "./python/sequences.ts";
export { PySet } from "./python/set.ts";
export { repr, str } from "./python/text.ts";
export {
  type Call,
  Dict,
  Float,
  HostObject,
  Tuple,
  typeName,
  Undefined,
  type Value,
} from "./python/values.ts";
export type { Globals } from "./runtime/scope.ts";
export { placeOf } from "./site.ts";
export {
  callValue,
  evaluate,
  hasJinja,
  parse,
  parseExpression,
  type Rendered,
  render,
  renderNative,
  type Template,
} from "./template.ts";
export { after, attempt, mapInTurn, type Waitable } from "./waitable.ts";
