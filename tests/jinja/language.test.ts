import { describe, expect, test } from "vitest";
import { Decimal, datetimeValue, dateValue, PySet } from "../../src/jinja/index.ts";
import cases from "./cases.json" with { type: "json" };
import { faultOf, text } from "./render.ts";

// The integration suite checks these expected results against Jinja2 itself.
describe.each(Object.entries(cases))("%s", (_, examples) => {
  test.each(examples)("%s", (template, expected) => expect(text(template)).toBe(expected));
});

test("every kind of line end becomes \\n, and the last one is dropped", () => {
  for (const end of ["\n", "\r\n", "\r"]) expect(text(`a${end}{{ 'b${end}c' }}${end}${end}`)).toBe("a\nb\nc\n");
});

test("a byte order mark is text, not white space", () => {
  expect(text("\ufeff {%- if true %}a{% endif %}")).toBe("\ufeffa");
});

test("return() leaves a macro with a value, from any depth", () => {
  const bodies = [
    "a{{ return([1]) }}b",
    "{% for x in [1, 2] %}{% if x %}{% do return([x]) %}{% endif %}{% endfor %}",
    "{% set x %}{{ return([1]) }}{% endset %}",
    "{{ return([1]) if true else 0 }}",
    "{% set _ = return(data=[1]) %}",
  ];
  for (const body of bodies) expect(text(`{% macro m() %}${body}{% endmacro %}{{ m() + [2] }}`), body).toBe("[1, 2]");
});

test("a macro's parameters may have types, as dbt allows", () => {
  expect(text("{% macro m(a: str, b: list[int] = [1]) %}{{ a }}{{ b }}{% endmacro %}{{ m('x') }}")).toBe("x[1]");
});

test("sets keep their order of insertion, and have Python's methods", () => {
  const data = { a: new PySet([3, 1, 2, 1]), b: new PySet([2, 9]) };
  expect(
    text("{{ a }} {{ a.union(b) }} {{ a - b }} {{ a.intersection([1]) }} {{ b.symmetric_difference(a) }}", data),
  ).toBe("{3, 1, 2} {3, 1, 2, 9} {3, 1} {1} {9, 3, 1}");
  expect(
    text("{% do a.add(9) %}{% do a.discard(3) %}{{ b < a }} {{ a < b }} {{ a == a.copy() }} {{ a - a }}", data),
  ).toBe("True False True set()");
});

test("decimals stay exact", () => {
  const data = { d: new Decimal("1.10"), big: new Decimal("12345678901234567890.5") };
  expect(text("{{ d + 2 }} {{ d * d }} {{ d / 3 }} {{ d / 2 }} {{ -d }} {{ d | round(1) }} {{ [d] }}", data)).toBe(
    "3.10 1.2100 0.3666666666666666666666666667 0.55 -1.10 1.1 [Decimal('1.10')]",
  );
  expect(
    text("{{ big | int }} {{ '{:,.1f}'.format(big) }} {{ d > 1 }} {{ d is number }} {{ {1: 'a'}[d // 1] }}", data),
  ).toBe("12345678901234567890 12,345,678,901,234,567,890.5 True True a");
});

test("a database's dates become Python's, and stay text where Python has no such date", () => {
  const values = [dateValue("2024-01-31"), datetimeValue("2024-01-31 10:00:00.25+02")];
  expect(text("{{ values | join(', ') }} {{ values[0].month }}", { values })).toBe(
    "2024-01-31, 2024-01-31 10:00:00.250000+02:00 1",
  );
  expect([dateValue("infinity"), dateValue("0044-03-15 (BC)")]).toEqual(["infinity", "0044-03-15 (BC)"]);
});

test("a time with no zone is in UTC, whatever the machine's zone", () => {
  expect(
    text("{{ modules.datetime.datetime.fromtimestamp(0) }} {{ modules.datetime.datetime(1970, 1, 2).timestamp() }}"),
  ).toBe("1970-01-01 00:00:00 86400.0");
  expect(faultOf("{{ modules.pytz.timezone('Europe/Londn') }}").hint).toBe('Did you mean "Europe/London"?');
});
