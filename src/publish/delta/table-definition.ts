import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { invalid } from "../../base/faults.ts";
import type { PublishConfig } from "../../project/node-config.ts";
import type { Published, Subject } from "../plan.ts";
import type { Action, Metadata } from "./actions.ts";
import { OWNER } from "./own-table.ts";
import { CHANGE_FEED, protocolFor } from "./protocol.ts";
import { retentionProperties } from "./retention.ts";
import { type DeltaField, deltaField, fieldsOf, sameColumn } from "./schema.ts";
import type { Snapshot } from "./snapshot.ts";

const FEED_COLUMNS = ["_change_type", "_commit_version", "_commit_timestamp"];

/** The protocol and metadata actions that bring a table's definition in line with the model, if it is not already. */
export function definitionActions(subject: Subject, publish: PublishConfig, current: Snapshot | undefined): Action[] {
  const { name, description } = subject.request;
  const fields = modelFields(subject);
  const reserved = publish.change_feed && fields.find((field) => FEED_COLUMNS.includes(field.name.toLowerCase()));
  if (reserved) {
    throw invalid(`Column "${reserved.name}" has a name that Delta's change data feed keeps for itself.`, {
      hint: "Rename the column, or turn off change_feed.",
    });
  }
  const properties = {
    ...current?.metadata.configuration,
    [OWNER]: name,
    [CHANGE_FEED]: publish.change_feed ? "true" : null,
    ...retentionProperties(publish.retainHours),
  };
  const metaData: Metadata = {
    id: current?.metadata.id ?? randomUUID(),
    name,
    ...(description && { description }),
    format: { provider: "parquet", options: {} },
    schemaString: JSON.stringify({ type: "struct", fields }),
    partitionColumns: subject.partitionBy.map((column) => column.name),
    configuration: Object.fromEntries(Object.entries(properties).filter(([, value]) => value !== null)),
    createdTime: current?.metadata.createdTime ?? Date.now(),
  };
  const protocol = protocolFor(fields, publish.change_feed, current?.protocol);
  return [
    ...(alike(protocol, current?.protocol) ? [] : [{ protocol }]),
    ...(alike(metaData, current?.metadata) ? [] : [{ metaData }]),
  ];
}

export function compareShape(subject: Subject, { metadata }: Snapshot): Published["shape"] {
  const [had, has] = [fieldsOf(metadata), modelFields(subject)];
  const partitions = subject.partitionBy.map(({ name }) => name);
  const kept = had.every((old) => has.some((field) => sameColumn(old, field)));
  if (!kept || !isDeepStrictEqual(partitions, metadata.partitionColumns)) return "different";
  // Rows are digested by position, so columns that have swapped their names must not pass for the same.
  const namesOf = (fields: readonly DeltaField[]) => fields.map(({ name }) => name);
  return isDeepStrictEqual(namesOf(had), namesOf(has)) ? "same" : "wider";
}

function modelFields({ columns, request }: Subject): DeltaField[] {
  const described = new Map(request.columns?.map(({ name, description }) => [name.toLowerCase(), description]));
  return columns.map((column) => deltaField(column, described.get(column.name.toLowerCase())));
}

/** A field that is null in a checkpoint is absent from a commit. */
function alike(a: object, b: object | undefined): boolean {
  const present = (value: object) => Object.fromEntries(Object.entries(value).filter(([, field]) => field != null));
  return b !== undefined && isDeepStrictEqual(present(a), present(b));
}
