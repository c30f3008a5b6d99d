import { describe, expect, test } from "vitest";
import {
  callValue,
  defineFunction,
  evaluate,
  Float,
  fromJs,
  hostFunction,
  parse,
  parseDefinitions,
  parseExpression,
  parseJson,
  placeOf,
  render,
  renderNative,
  repr,
  toJs,
  toJson,
} from "../../src/jinja/index.ts";
import { templateGenerator } from "./generate.ts";
import { faultOf, globalsOf, text } from "./render.ts";

const later = defineFunction("later", ["value"], async ([value]) => value);
const waited = async (source, data = {}) => (await render(parse(source, "t.sql"), globalsOf({ later, ...data }))).text;

describe("waiting", () => {
  test("a macro waits for the host in the middle of a loop, one call after another", async () => {
    const events = [];
    const query = defineFunction("query", ["n"], async ([n]) => {
      events.push(`start ${n}`);
      await new Promise((resolve) => setTimeout(resolve, 4 - n));
      events.push(`end ${n}`);
      return n * 10;
    });
    const source = `{% macro m(first=query(1)) %}{% for n in [2, 3] if later(true) %}
      {%- if loop.last %}{{ return([first, query(n)]) }}{% endif %}{% do query(n) %}{% endfor %}{% endmacro %}{{ m() }}`;
    expect(await waited(source, { query })).toBe("[10, 30]");
    expect(events).toEqual(["start 1", "end 1", "start 2", "end 2", "start 3", "end 3"]);
  });

  test("waiting for every literal changes no result, also with many renders at once", async () => {
    const outcome = (source) => waited(source).catch((error) => error.faults[0].message);
    const templates = Array.from({ length: 300 }, templateGenerator(7));
    const waiting = templates.map((source) =>
      source.replace(/(?<=[([] ?)(\d+|'\w*'|true|false)(?=[,)\]])/g, "later($1)"),
    );
    expect(waiting.filter((source) => source.includes("later")).length).toBeGreaterThan(100);
    expect(await Promise.all(waiting.map(outcome))).toEqual(await Promise.all(templates.map(outcome)));
  });

  test("a long loop that waits on each turn does not grow the stack", async () => {
    expect(await waited("{% for n in range(20000) %}{{ later('x') }}{% endfor %}")).toHaveLength(20_000);
  });
});

test("a host function gets its arguments, its place and the body of a call block", () => {
  const f = defineFunction("f", ["a", "b?", "**"], ([a, b, more], call) => {
    const { line } = placeOf(call.site);
    return repr([a, b ?? "unset", [...more.keys()], line, callValue(call.caller, [5], undefined, call)]);
  });
  const source = "{% macro m() %}{% call(n) f(z=0, a=none) %}<{{ n }}>{% endcall %}{% endmacro %}\n{{ m() }}";
  expect(text(source, { f })).toBe("\n[None, 'unset', ['z'], 1, '<5>']");
  expect(faultOf(() => text("{{ f(b=1) }}", { f })).message).toBe("f() needs the argument 'a'");
});

test("each character of the output knows its line", () => {
  const source = "{# a\nnote #}select\n  {{ 'one\\ntwo' }},\n{% for c in 'xy' -%}\n\n  {{ c }}_tail\n{% endfor %}from";
  const { text: sql, lineAt } = render(parse(source, "t.sql", 11), globalsOf());
  const lines = ["select", "one", "two", ",", "x_", "y_", "from"].map((word) => lineAt(sql.indexOf(word)));
  expect(lines).toEqual([12, 13, 13, 13, 16, 16, 17]);
  expect(lineAt(sql.length + 5)).toBe(17);
});

test.each([
  ["{{ [1, 'a'] }}", [1, "a"]],
  ["{{ '5' }}", "5"],
  ["{{ 1 }}{{ 2 }}", "12"],
  ["{{ '5' | as_number }}", 5],
  ["{{ '-.5' | as_number }}", -0.5],
  ["{{ 'False' | as_bool }}", false],
  ["{% if true %}{{ 'true' | as_bool }}{% endif %}", true],
  ["{{ 5 | as_text }}", "5"],
  ["{{ \"{'a': [None, (1,)]}\" | as_native }}", { a: [null, [1]] }],
  ["{{ 'range(3)' | as_native }}", "range(3)"],
  ["n{{ '5' | as_number }}", "n5"],
])("%s renders natively", (source, expected) => {
  expect(toJs(renderNative(parse(source, "t.yml"), globalsOf()))).toEqual(expected);
});

test("as_bool and as_number refuse other text, and change nothing in SQL", () => {
  const native = (source) => faultOf(() => renderNative(parse(source, "t.yml"), globalsOf())).message;
  expect(native("{{ 'yes' | as_bool }}")).toBe("as_bool cannot read 'yes' as a boolean");
  expect(native("{{ '1x' | as_number }}")).toBe("as_number cannot read '1x' as a number");
  expect(text("{{ ('1' | as_number) * 2 }}")).toBe("11");
});

test("a lone expression gives its value", () => {
  expect(evaluate(parseExpression("n * 2", "t.yml"), globalsOf({ n: 4 }))).toBe(8);
  expect(faultOf(() => parseExpression("1 }} {{ 2", "t.yml", 7))).toMatchObject({ place: { line: 7 } });
});

describe("definitions", () => {
  const file = [
    "-- {{ not parsed, {# {% macro hidden() %} #} {% raw %}{% macro raw() %}{% endraw %}",
    "{% macro m(a, b=2) -%}\n  {{ a + b + g }}\n{%- endmacro %}",
    "{% data_test t(model) %}{% enddata_test %}",
    "{% materialization mine, adapter='duckdb', supported_languages=['sql'] %}{% endmaterialization %}",
    "{% snapshot s %}\nselect 1{% endsnapshot %}",
    "{% docs d -%}\n It's {{ g }}, {% raw %}{% enddocs %}{% endraw %} {%- enddocs %}",
  ].join("\r\n");
  const [macro, generic, materialization, snapshot, docs, ...others] = parseDefinitions(file, "m.sql");

  test("are found with their text and lines", () => {
    expect(others).toEqual([]);
    expect(macro).toMatchObject({ kind: "macro", name: "m", line: 2, bodyLine: 3 });
    expect(macro.source).toBe("{% macro m(a, b=2) -%}\n  {{ a + b + g }}\n{%- endmacro %}");
    expect(macro.body).toBe("{{ a + b + g }}");
    expect(generic).toMatchObject({ kind: "test", name: "t", line: 5 });
    expect(materialization.options).toEqual({ adapter: "duckdb", supported_languages: ["sql"] });
    expect(snapshot).toMatchObject({ kind: "snapshot", body: "\nselect 1", bodyLine: 7 });
    expect(docs).toMatchObject({ kind: "docs", name: "d", line: 9, bodyLine: 10 });
    expect(text(docs.body, { g: 1 })).toBe("It's 1, {% enddocs %}");
  });

  test("can be bound to different globals", () => {
    expect([10, 20].map((g) => callValue(macro.bind(globalsOf({ g })), [1], new Map([["b", 3]])))).toEqual([
      "14",
      "24",
    ]);
  });

  test("must be closed", () => {
    for (const source of ["\n{% docs a %}{% docs b %}{% enddocs %}", "\n{% macro a() %}", "\n{% endmacro %}"])
      expect(faultOf(() => parseDefinitions(source, "m.sql")).place.line).toBe(2);
  });
});

test("plain data survives the way in and out, as a copy", () => {
  const data = { list: [1, 1.5, null, "a", 2n ** 70n], nested: { ["__proto__"]: true } };
  const keep = hostFunction("keep", ({ args }) => void expect(toJs(args[0])).toEqual(data));
  expect(text("{% do keep(data) %}{% do data.list.append(0) %}{{ data.list[1:] }}", { data, keep })).toBe(
    "[1.5, None, 'a', 1180591620717411303424, 0]",
  );
  expect(data.list).toHaveLength(5);
  expect(fromJs(1e21)).toEqual(new Float(1e21));
});

test("JSON keeps the order of keys, floats and long integers", () => {
  const json = '{"b": 1.0, "2": [12345678901234567890, null, "\\u00e9"], "a": {}}';
  expect(toJson(parseJson(json))).toBe(json);
  for (const broken of ["", "[1,]", "{'a': 1}", "1 2", '"a']) expect(() => parseJson(broken)).toThrow("not valid JSON");
});
