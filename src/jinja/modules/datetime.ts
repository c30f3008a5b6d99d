import { fail, TemplateFault } from "../fault.ts";
import { asInteger, asText, defineFunction, hostObject, textOr } from "../python/functions.ts";
import { numberOf, ratioOf, roundRatio } from "../python/numbers.ts";
import { brief } from "../python/text.ts";
import { type HostObject, refuse, typeName, type Value } from "../python/values.ts";
import { DAY, EPOCH, EPOCH_ORDINAL, FIRST, fromIsoWeek, inRange, LAST, modulo, SECOND } from "./calendar.ts";
import { fromReading, Moment, type MomentKind, momentOf, UTC, withFields, Zone, zoneOf } from "./moments.ts";
import { parseIso, parseTime } from "./time-text.ts";
import { makeTimedelta, Timedelta } from "./timedelta.ts";
import { fixedRules, namedRules, offsetRules, PYTZ_UTC } from "./zones.ts";

const MIDNIGHT = { hour: 0, minute: 0, second: 0, microsecond: 0 };
const pytzUtc = new Zone(PYTZ_UTC);

/** A query's DATE or TIMESTAMP as a template's value. One that Python has no room for, such as `infinity`, stays text. */
export const dateValue = (text: string): Value => fromDatabase("date", text);
export const datetimeValue = (text: string): Value => fromDatabase("datetime", text);

export function datetimeAt(instant: Date): Value {
  return Number.isNaN(instant.getTime()) ? null : pytzUtc.at(BigInt(instant.getTime()) * 1000n);
}

function fromDatabase(kind: MomentKind, text: string): Value {
  try {
    return fromIso(kind, text);
  } catch (error) {
    if (error instanceof TemplateFault) return text;
    throw error;
  }
}

function fromIso(kind: MomentKind, text: string): Moment {
  const reading =
    kind === "date" && text.length > 10 ? undefined : parseIso(kind === "time" ? `1970-01-01T${text}` : text);
  return reading ? fromReading(kind, reading) : fail(`${brief(text)} is not an ISO ${kind}`);
}

const now = () => BigInt(Date.now()) * 1000n;

function microsOf(seconds: Value): bigint {
  return inRange(
    roundRatio(ratioOf(numberOf(seconds) ?? refuse(seconds, `A timestamp is a number, not ${typeName(seconds)}`)), 6),
  );
}

/** With no zone, this is the time in UTC: no result depends on the machine's own zone. */
function momentAt(kind: MomentKind, utc: bigint, tz?: Value): Moment {
  return zoneOf(tz)?.at(utc) ?? new Moment(kind, kind === "date" ? utc - modulo(utc, DAY) : utc);
}

function momentClass(kind: MomentKind, members: Record<string, Value>): HostObject {
  const fromisoformat = defineFunction("fromisoformat", ["text"], ([text]) => fromIso(kind, asText(text, "The date")));
  const [min, max] = (kind === "time" ? [0n, DAY - 1n] : [FIRST, LAST]).map((wall) => momentAt(kind, wall)) as [
    Moment,
    Moment,
  ];
  const base = kind === "time" ? EPOCH : MIDNIGHT;
  return hostObject(
    kind,
    { fromisoformat, min, max, ...members },
    { call: (call) => withFields(kind, base, undefined, call) },
  );
}

function calendarMembers(kind: "date" | "datetime"): Record<string, Value> {
  return {
    today: defineFunction("today", [], () => momentAt(kind, now())),
    fromtimestamp: defineFunction("fromtimestamp", ["timestamp", "tz?"], ([at, tz]) =>
      momentAt(kind, microsOf(at), kind === "date" ? null : tz),
    ),
    fromordinal: defineFunction(
      "fromordinal",
      ["n"],
      ([n]) => new Moment(kind, BigInt(asInteger(n, "The ordinal") - EPOCH_ORDINAL) * DAY),
    ),
    fromisocalendar: defineFunction(
      "fromisocalendar",
      ["year", "week", "day"],
      ([year, week, day]) =>
        new Moment(
          kind,
          fromIsoWeek(asInteger(year, "The year"), asInteger(week, "The week"), asInteger(day, "The day")),
        ),
    ),
    // Methods may also be called on the class, as in `datetime.strftime(day, "%Y")`.
    strftime: defineFunction("strftime", ["self", "format"], ([self, format]) =>
      momentOf(self, "datetime", "date").format(asText(format, "The format")),
    ),
    isoformat: defineFunction("isoformat", ["self"], ([self]) => momentOf(self, "datetime", "date").isoformat()),
  };
}

const makeTimezone = defineFunction("timezone", ["offset", "name?"], ([offset, name]) => {
  if (!(offset instanceof Timedelta)) return refuse(offset, `timezone() needs a timedelta, not ${typeName(offset)}`);
  return new Zone(offsetRules(offset.micros, textOr(name, "The name", undefined)));
});

export const datetimeModule = hostObject("module datetime", {
  date: momentClass("date", calendarMembers("date")),
  time: momentClass("time", {}),
  datetime: momentClass("datetime", {
    ...calendarMembers("datetime"),
    now: defineFunction("now", ["tz?"], ([tz]) => momentAt("datetime", now(), tz)),
    utcnow: defineFunction("utcnow", [], () => momentAt("datetime", now())),
    utcfromtimestamp: defineFunction("utcfromtimestamp", ["timestamp"], ([at]) => momentAt("datetime", microsOf(at))),
    date: defineFunction("date", ["self"], ([self]) => momentAt("date", momentOf(self, "datetime").wall)),
    strptime: defineFunction("strptime", ["text", "format"], ([text, format]) =>
      fromReading("datetime", parseTime(asText(text, "The date"), asText(format, "The format"))),
    ),
    combine: defineFunction("combine", ["date", "time", "tzinfo?"], ([date, time, tz]) => {
      const [{ wall: day }, { wall, zone }] = [momentOf(date, "date", "datetime"), momentOf(time, "time")];
      return new Moment("datetime", day - modulo(day, DAY) + wall, tz === undefined ? zone : zoneOf(tz));
    }),
  }),
  timedelta: makeTimedelta,
  timezone: hostObject("timezone", { utc: UTC }, { call: (call) => makeTimezone.call?.(call) }),
  UTC,
});

export const pytzModule = hostObject("module pytz", {
  utc: pytzUtc,
  UTC: pytzUtc,
  timezone: defineFunction("timezone", ["zone"], ([name]) => new Zone(namedRules(asText(name, "The zone")))),
  FixedOffset: defineFunction("FixedOffset", ["offset"], ([offset]) => {
    const minutes = asInteger(offset, "The offset");
    const name = `pytz.FixedOffset(${minutes})`;
    return minutes === 0 ? pytzUtc : new Zone(fixedRules(BigInt(minutes) * 60n * SECOND, name, name));
  }),
});
