import { BlobServiceClient, type ContainerClient, StorageSharedKeyCredential } from "@azure/storage-blob";
import { invalid, messageOf } from "../base/faults.ts";
import { splitQuery } from "./location.ts";
import type { StorageOptions } from "./options.ts";
import { DEFAULT_ATTEMPTS } from "./remote.ts";
import type { StorageContext } from "./store.ts";

interface AzurePlace {
  /** The host of the account's blob service, where the URL names one. */
  readonly host: string | undefined;
  readonly container: string;
  /** Empty, or ends in a slash. */
  readonly root: string;
  readonly sas: string;
}

/** Reads `az://container/folder`, `az://account.host/container/folder` and `abfss://container@account.host/folder`. */
export function azurePlace(location: string): AzurePlace {
  const [base, sas] = splitQuery(location);
  const [authority = "", ...folders] = base
    .replace(/^\w+:\/\//, "")
    .split("/")
    .filter((part) => part !== "");
  const [first = "", second] = authority.split("@");
  const host = second ?? (first.includes(".") ? first : undefined);
  const container = host === first ? folders.shift() : first;
  if (!container || container.includes(":"))
    throw invalid(
      "An Azure location must have the form az://container/folder or abfss://container@account.dfs.core.windows.net/folder.",
    );
  // ADLS Gen2 serves the same files through the account's blob host.
  return {
    host: host?.replace(".dfs.", ".blob."),
    container,
    root: folders.map((folder) => `${folder}/`).join(""),
    sas,
  };
}

/** Credentials in the options or the URL beat the environment's, which beat the SDK's default credential. */
export async function containerClient(
  place: AzurePlace,
  options: StorageOptions,
  { env, secrets }: StorageContext,
): Promise<ContainerClient> {
  const account =
    place.host?.split(".")[0] ?? options.account ?? (env.AZURE_STORAGE_ACCOUNT || env.AZURE_STORAGE_ACCOUNT_NAME);
  const stated = {
    connection: options.connection_string,
    key: options.account_key,
    sas: options.sas_token ?? (place.sas || undefined),
  };
  if (Object.values(stated).includes("")) throw invalid("An Azure credential in `storage` is empty.");
  const isStated = options.anonymous || Object.values(stated).some(Boolean);
  const { connection, key, sas } = isStated ? stated : fromEnvironment(env, account);
  for (const secret of [
    connection,
    key,
    sas,
    env.AZURE_CLIENT_SECRET,
    /AccountKey=([^;]+)/i.exec(connection ?? "")?.[1],
  ])
    secrets.add(secret);
  const settings = {
    retryOptions: {
      maxTries: options.max_attempts ?? DEFAULT_ATTEMPTS,
      retryDelayInMs: 200,
      maxRetryDelayInMs: 10_000,
    },
  };

  if (connection) {
    const service = parsed(() => BlobServiceClient.fromConnectionString(connection, settings));
    if (place.host && service.accountName && service.accountName !== account)
      throw invalid(`The location is in account ${account}, but the connection string is for ${service.accountName}.`);
    return service.getContainerClient(place.container);
  }
  if (!account)
    throw invalid(`No Azure account is named for container ${place.container}.`, {
      hint: "Set AZURE_STORAGE_CONNECTION_STRING, or `account` in `storage`, or use an abfss:// URL.",
    });
  const url =
    options.endpoint ?? `https://${place.host?.includes(".") ? place.host : `${account}.blob.core.windows.net`}`;
  const credential = key
    ? new StorageSharedKeyCredential(account, key)
    : sas || options.anonymous
      ? undefined
      : new (await import("@azure/identity")).DefaultAzureCredential();
  const signed = sas && !key ? `${url}?${sas.replace(/^\?/, "")}` : url;
  return parsed(() => new BlobServiceClient(signed, credential, settings)).getContainerClient(place.container);

  function parsed(make: () => BlobServiceClient): BlobServiceClient {
    try {
      return make();
    } catch (error) {
      throw invalid(secrets.redact(`The Azure connection string or endpoint is not valid: ${messageOf(error)}`));
    }
  }
}

/** What the environment holds for another account must not be sent to this one, nor stand in for it. */
function fromEnvironment(env: StorageContext["env"], account: string | undefined) {
  const connection = env.AZURE_STORAGE_CONNECTION_STRING || undefined;
  const connectionAccount = /AccountName=([^;]+)|\/\/([^./]+)\.blob\./i.exec(connection ?? "");
  const isFor = (other: string | undefined) => !account || !other || other === account;
  const own = isFor(env.AZURE_STORAGE_ACCOUNT || env.AZURE_STORAGE_ACCOUNT_NAME);
  return {
    connection: isFor(connectionAccount?.[1] ?? connectionAccount?.[2]) ? connection : undefined,
    key: own ? env.AZURE_STORAGE_KEY || env.AZURE_STORAGE_ACCOUNT_KEY : undefined,
    sas: own ? env.AZURE_STORAGE_SAS_TOKEN : undefined,
  };
}
