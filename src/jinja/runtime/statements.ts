import { counted } from "../../base/wording.ts";
import { Namespace } from "../builtins/globals.ts";
import { fail } from "../fault.ts";
import { chargeTo, spend, step } from "../limits.ts";
import { truthy } from "../python/compare.ts";
import { itemsOf, iterate, lazily, OneShot } from "../python/sequences.ts";
import { str } from "../python/text.ts";
import { typeName, type Value } from "../python/values.ts";
import { located } from "../site.ts";
import type { Body, ForStatement, Statement, Target } from "../syntax/tree.ts";
import { after, attempt, repeatUntil, type Waitable } from "../waitable.ts";
import { evaluate, evaluateAll, evaluateCall } from "./expressions.ts";
import { Loop, type LoopItems, type Recurse } from "./loop.ts";
import { checkDepth, Macro } from "./macro.ts";
import { Output } from "./output.ts";
import { type Flow, Frame, Returned, Scope } from "./scope.ts";

export function runBody(body: Body, scope: Scope, output: Output, from = 0): Waitable<Flow> {
  for (let at = from; at < body.length; at++) {
    const flow = runStatement(body[at] as Statement, scope, output);
    if (flow instanceof Promise) return flow.then((ended) => ended ?? runBody(body, scope, output, at + 1));
    if (flow !== undefined) return flow;
  }
  return undefined;
}

function runStatement(node: Statement, scope: Scope, output: Output): Waitable<Flow> {
  const { frame } = scope;
  frame.line = node.line;
  chargeTo(frame.budget);
  spend(1);
  switch (node.kind) {
    case "text":
      return print(node.text, node, scope, output);
    case "print":
      return after(evaluate(node.value, scope), (value) => print(value, node, scope, output));
    case "do":
      return after(evaluate(node.value, scope), () => undefined);
    case "return":
      return after(evaluate(node.value, scope), (value) => new Returned(value));
    case "if":
      return after(evaluate(node.test, scope), (test) =>
        runBody(truthy(test) ? node.body : node.otherwise, scope, output),
      );
    case "for":
      return after(evaluate(node.items, scope), (items) => runLoop(node, items, 0, scope, output));
    case "set":
      return after(evaluate(node.value, scope), (value) => {
        frame.line = node.line;
        return assign(node.target, value, scope);
      });
    case "with":
      return after(evaluateAll(node.values, scope), (values) => {
        const inner = scope.inner();
        for (const [index, target] of node.targets.entries()) assign(target, values[index] as Value, inner);
        return runBody(node.body, inner, output);
      });
    case "define":
      if (node.definition.kind === "macro")
        scope.set(node.definition.name, new Macro(node.definition, frame.module, scope));
      return undefined;
    case "callBlock": {
      const result = evaluateCall(node.call, scope, new Macro(node.caller, frame.module, scope, true));
      return after(result, (value) => print(value, node, scope, output));
    }
    case "break":
    case "continue":
      return node.kind;
  }
}

function print(value: Value, { kind, line }: Statement, { frame }: Scope, output: Output): undefined {
  frame.line = line;
  if (frame.printed?.output === output) frame.printed.values.push(value);
  output.write(str(value), line, kind === "text");
}

function assign(target: Target, value: Value, scope: Scope): undefined {
  if (target.kind === "name") scope.set(target.name, value);
  else if (target.kind === "member") {
    const owner = scope.get(target.namespace);
    if (!(owner instanceof Namespace)) {
      const hint = `Make it with {% set ${target.namespace} = namespace() %}; for a dict, use update().`;
      fail(`Cannot set an attribute of '${target.namespace}', which is not a namespace`, hint);
    }
    owner.members.set(target.name, value);
  } else {
    const { length } = target.targets;
    const items = itemsOf(value) ?? fail(`Cannot unpack ${typeName(value)} into ${length} names`);
    if (items.length !== length) fail(`Cannot unpack ${counted(items.length, "value")} into ${length} names`);
    for (const [index, part] of target.targets.entries()) assign(part, items[index] as Value, scope);
  }
}

function runLoop(node: ForStatement, iterable: Value, depth: number, scope: Scope, output: Output): Waitable<Flow> {
  const { frame } = scope;
  frame.line = node.line;
  const items: LoopItems =
    node.test || iterable instanceof OneShot ? foundInTurn(node, iterable, scope) : { known: iterate(iterable) };
  const loop = new Loop(items, depth, node.recursive ? recursion(node, depth + 1, scope) : undefined);
  // Jinja2 runs `else` unless some turn reached the end of the body, so also after a `break` in the first.
  let finishedOnce = false;
  const endTurn = (flow: Flow) => {
    finishedOnce ||= flow === undefined;
    return flow === "continue" ? undefined : flow;
  };
  const turn = (): Waitable<Exclude<Flow, "continue">> => {
    const item = items.known[loop.index + 1];
    if (item === undefined) return "break";
    loop.index++;
    frame.line = node.line;
    step(frame.budget);
    const inner = scope.inner();
    inner.set("loop", loop);
    assign(node.target, item, inner);
    return after(runBody(node.body, inner, output), endTurn);
  };
  const { reach } = items;
  return after(repeatUntil(reach ? () => after(reach(loop.index + 2), turn) : turn), (flow) => {
    if (flow instanceof Returned) return flow;
    return finishedOnce ? undefined : runBody(node.otherwise, scope.inner(), output);
  });
}

/** The test of a loop may read what earlier turns did, as in `for x in xs if x not in seen`, so it cannot run ahead. */
function foundInTurn({ target, test, line }: ForStatement, iterable: Value, scope: Scope): LoopItems {
  const source = lazily(iterable)[Symbol.iterator]();
  const known: Value[] = [];
  const findOne = (): Waitable<true | undefined> => {
    const { done, value } = source.next();
    if (done) return true;
    scope.frame.line = line;
    step(scope.frame.budget);
    if (!test) return void known.push(value);
    const inner = scope.inner();
    assign(target, value, inner);
    return after(evaluate(test, inner), (passes) => void (truthy(passes) && known.push(value)));
  };
  return { known, reach: (count) => repeatUntil(() => known.length >= count || findOne()) };
}

function recursion(node: ForStatement, depth: number, scope: Scope): Recurse {
  return (items, { site }) => {
    checkDepth(site);
    const frame = new Frame(scope.frame.module, "loop", site, node.line);
    const output = new Output();
    const run = attempt(
      () => runLoop(node, items, depth, new Scope(frame, scope), output),
      (error) => {
        throw located(error, frame.site());
      },
    );
    return after(run, (flow) => {
      if (flow instanceof Returned) throw flow;
      return output.text;
    });
  };
}
