import { fail } from "../fault.ts";
import { truthy } from "../python/compare.ts";
import {
  asInteger,
  asText,
  boundMethod,
  type Method,
  type Methods,
  method,
  methods,
  textOr,
} from "../python/functions.ts";
import { type Call, Float, HostObject, type Operator, refuse, Tuple, typeName, type Value } from "../python/values.ts";
import {
  DAY,
  dayNumber,
  dayOfYear,
  EPOCH_ORDINAL,
  FIELD_NAMES,
  type Fields,
  fieldsOf,
  inRange,
  isoWeek,
  modulo,
  offsetText,
  padded,
  wallOf,
  weekday,
} from "./calendar.ts";
import { formatTime, type Reading } from "./time-text.ts";
import { Timedelta } from "./timedelta.ts";
import { offsetRules, stateAtWall, type ZoneRules, type ZoneState } from "./zones.ts";

export type MomentKind = "date" | "time" | "datetime";

const FIELDS_OF = { date: FIELD_NAMES.slice(0, 3), time: FIELD_NAMES.slice(3), datetime: FIELD_NAMES };

/** A `tzinfo`. As in pytz, one that is attached to a time keeps the offset that it had then, also through arithmetic. */
export class Zone extends HostObject {
  readonly typeName = "tzinfo";

  constructor(
    readonly rules: ZoneRules,
    readonly state?: ZoneState,
  ) {
    super();
  }

  /** The time in this zone at a moment of UTC. */
  at(utc: bigint): Moment {
    const state = this.rules.at(utc);
    return new Moment("datetime", utc + state.offset, new Zone(this.rules, state));
  }

  localized(wall: bigint, summer: boolean | null = false): Zone {
    return new Zone(this.rules, stateAtWall(this.rules, wall, summer));
  }

  override attribute(name: string): Value | undefined {
    return name === "zone" ? this.rules.name : boundMethod(ZONE_METHODS, this, name);
  }

  override str(): string {
    return this.rules.name;
  }

  override repr(): string {
    return this.rules.fixedRepr ?? `<DstTzInfo '${this.rules.name}'>`;
  }

  override hashKey(): string {
    return `zone ${this.rules.name}`;
  }
}

/** Python's `date`, `time` or `datetime`. A time lies on 1970-01-01. */
export class Moment extends HostObject {
  readonly zone: Zone | undefined;

  constructor(
    readonly typeName: MomentKind,
    readonly wall: bigint,
    zone?: Zone,
  ) {
    super();
    inRange(wall);
    // pytz would attach a zone's oldest offset here, which nobody wants: 4:56 for New York.
    this.zone = !zone || zone.state ? zone : zone.localized(wall);
  }

  get offset(): bigint | undefined {
    return this.zone?.state?.offset;
  }

  /** A time with no zone is taken as UTC, so that no result depends on the machine. */
  get utc(): bigint {
    return this.wall - (this.offset ?? 0n);
  }

  isoformat(separator = "T", timespec = "auto"): string {
    const { year, month, day, hour, minute, second, microsecond } = fieldsOf(this.wall);
    const date = `${padded(year, 4)}-${padded(month)}-${padded(day)}`;
    if (this.typeName === "date") return date;
    const length =
      timespec === "auto"
        ? microsecond
          ? 15
          : 8
        : (TIMESPECS.get(timespec) ?? fail(`Unknown timespec '${timespec}'`));
    const clock = `${padded(hour)}:${padded(minute)}:${padded(second)}.${padded(microsecond, 6)}`.slice(0, length);
    return (
      (this.typeName === "time" ? "" : date + separator) +
      clock +
      (this.offset === undefined ? "" : offsetText(this.offset, ":"))
    );
  }

  override attribute(name: string): Value | undefined {
    const field = FIELDS_OF[this.typeName].find((known) => known === name);
    if (field) return fieldsOf(this.wall)[field];
    if (name === "tzinfo" && this.typeName !== "date") return this.zone ?? null;
    return boundMethod(MOMENT_METHODS[this.typeName], this, name);
  }

  override str(): string {
    return this.isoformat(" ");
  }

  override repr(): string {
    const fields = fieldsOf(this.wall);
    const parts = FIELDS_OF[this.typeName].map((name) => fields[name]);
    if (this.typeName !== "date" && fields.microsecond === 0) parts.splice(fields.second === 0 ? -2 : -1);
    return `datetime.${this.typeName}(${parts.join(", ")}${this.zone ? `, tzinfo=${this.zone.repr()}` : ""})`;
  }

  override format(spec: string): string {
    const wall = this.wall + (this.typeName === "time" ? YEAR_1900 : 0n);
    const zoneName = spec.includes("Z") ? this.zone?.state?.abbreviation : undefined;
    return formatTime({ wall, offset: this.offset, zoneName }, spec);
  }

  override hashKey(): string {
    return `${this.typeName} ${this.zone ? "aware" : "naive"} ${this.utc}`;
  }

  override compare(other: Value): number | undefined {
    return other instanceof Moment && other.typeName === this.typeName ? Number(this.since(other)) : undefined;
  }

  override operate(op: Operator, other: Value, reflected: boolean): Value | undefined {
    if (this.typeName === "time" || !(op === "+" || (op === "-" && !reflected))) return undefined;
    if (other instanceof Moment)
      return op === "-" && other.typeName === this.typeName ? new Timedelta(this.since(other)) : undefined;
    if (!(other instanceof Timedelta)) return undefined;
    const step = other.micros - (this.typeName === "date" ? modulo(other.micros, DAY) : 0n);
    return new Moment(this.typeName, this.wall + (op === "+" ? step : -step), this.zone);
  }

  private since(other: Moment): bigint {
    if (!this.zone === !other.zone) return this.utc - other.utc;
    return fail(
      "Cannot mix a time that has a zone with one that has none",
      "Drop the zone with .replace(tzinfo=none).",
    );
  }
}

const YEAR_1900 = -25_567n * DAY;
const TIMESPECS = new Map(Object.entries({ hours: 2, minutes: 5, seconds: 8, milliseconds: 12, microseconds: 15 }));
export const UTC = new Zone(offsetRules(0n));

export function zoneOf(value: Value | undefined): Zone | undefined {
  if (value === undefined || value === null) return undefined;
  return value instanceof Zone
    ? value
    : refuse(value, `Expected a time zone, not ${typeName(value)}`, "Use modules.pytz.timezone(name).");
}

export function momentOf(value: Value, ...kinds: MomentKind[]): Moment {
  return value instanceof Moment && kinds.includes(value.typeName)
    ? value
    : refuse(value, `Expected a ${kinds[0]}, not ${typeName(value)}`);
}

export function fromReading(kind: MomentKind, { wall, offset }: Reading): Moment {
  return new Moment(kind, wall, offset === undefined ? undefined : new Zone(offsetRules(offset)));
}

/** The constructors and `replace` take the same arguments: each field in turn, then `tzinfo`. */
export function withFields(
  kind: MomentKind,
  base: Partial<Fields>,
  zone: Zone | undefined,
  { args, kwargs }: Call,
): Moment {
  const names: string[] = [...FIELDS_OF[kind], ...(kind === "date" ? [] : ["tzinfo"])];
  if (args.length > names.length) fail(`A ${kind} takes at most ${names.length} arguments`);
  const given = new Map([...args.map((value, index) => [names[index], value] as const), ...kwargs]);
  if (given.size < args.length + kwargs.size) fail(`A ${kind} got two values for one field`);
  for (const key of kwargs.keys()) if (!names.includes(key)) fail(`A ${kind} has no field '${key}'`);
  const entries = FIELD_NAMES.map((name) => {
    const value = given.get(name);
    return [
      name,
      value === undefined ? (base[name] ?? fail(`A ${kind} needs a ${name}`)) : asInteger(value, `The ${name}`),
    ];
  });
  return new Moment(
    kind,
    wallOf(Object.fromEntries(entries)),
    given.has("tzinfo") ? zoneOf(given.get("tzinfo")) : zone,
  );
}

const deltaOrNone = (micros: bigint | undefined) => (micros === undefined ? null : new Timedelta(micros));

const OF_ALL: Record<string, Method<Moment>> = {
  strftime: method(["format"], (moment, format) => moment.format(asText(format, "The format"))),
  replace: (moment, call) => withFields(moment.typeName, fieldsOf(moment.wall), moment.zone, call),
};
const OF_DATES: Record<string, Method<Moment>> = {
  isoformat: method([], (moment) => moment.isoformat()),
  weekday: method([], ({ wall }) => weekday(wall)),
  isoweekday: method([], ({ wall }) => weekday(wall) + 1),
  isocalendar: method([], ({ wall }) => new Tuple(isoWeek(wall), ["year", "week", "weekday"])),
  toordinal: method([], ({ wall }) => dayNumber(wall) + EPOCH_ORDINAL),
  ctime: method([], (moment) => moment.format("%c")),
  timetuple: method([], ({ wall }) => {
    const names = ["year", "mon", "mday", "hour", "min", "sec", "wday", "yday", "isdst"].map((name) => `tm_${name}`);
    return new Tuple([...Object.values(fieldsOf(wall)).slice(0, 6), weekday(wall), dayOfYear(wall), -1], names);
  }),
};
const OF_TIMES: Record<string, Method<Moment>> = {
  isoformat: method(["timespec?"], (moment, timespec) => moment.isoformat("", textOr(timespec, "timespec", "auto"))),
  utcoffset: method([], ({ offset }) => deltaOrNone(offset)),
  dst: method([], ({ zone }) => deltaOrNone(zone?.state?.saving)),
  tzname: method([], ({ zone }) => zone?.state?.abbreviation),
};

const MOMENT_METHODS: Record<MomentKind, Methods<Moment>> = {
  date: methods({ ...OF_ALL, ...OF_DATES }),
  time: methods({ ...OF_ALL, ...OF_TIMES }),
  datetime: methods<Moment>({
    ...{ ...OF_ALL, ...OF_DATES, ...OF_TIMES },
    isoformat: method(["sep?", "timespec?"], (moment, separator, timespec) =>
      moment.isoformat(textOr(separator, "sep", "T"), textOr(timespec, "timespec", "auto")),
    ),
    date: method([], ({ wall }) => new Moment("date", wall - modulo(wall, DAY))),
    time: method([], ({ wall }) => new Moment("time", modulo(wall, DAY))),
    timetz: method([], ({ wall, zone }) => new Moment("time", modulo(wall, DAY), zone)),
    timestamp: method([], ({ utc }) => new Float(Number(utc) / 1e6)),
    astimezone: method(["tz?"], ({ utc }, zone) => (zoneOf(zone) ?? UTC).at(utc)),
  }),
};

const ofTime = (name: "utcoffset" | "dst" | "tzname"): Method<Zone> =>
  method(["dt"], ({ rules }, time) => {
    if (time === null && rules.fixedRepr === undefined) return null;
    const state = stateAtWall(rules, time === null ? 0n : momentOf(time, "datetime").wall, false);
    return name === "tzname" ? state.abbreviation : new Timedelta(name === "dst" ? state.saving : state.offset);
  });

const ZONE_METHODS: Methods<Zone> = methods<Zone>({
  localize: method(["dt", "is_dst?"], (zone, time, summer) => {
    const { wall, zone: own } = momentOf(time, "datetime");
    if (own) fail("localize() needs a time with no zone", "Use astimezone() for one that has a zone.");
    return new Moment("datetime", wall, zone.localized(wall, summer === null ? null : truthy(summer)));
  }),
  normalize: method(["dt"], (zone, time) => {
    const moment = momentOf(time, "datetime");
    return moment.zone ? zone.at(moment.utc) : fail("normalize() needs a time with a zone");
  }),
  utcoffset: ofTime("utcoffset"),
  dst: ofTime("dst"),
  tzname: ofTime("tzname"),
});
