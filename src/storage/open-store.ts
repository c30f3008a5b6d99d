import { invalid } from "../base/faults.ts";
import { LocalStore } from "./local.ts";
import { isUrl } from "./location.ts";
import { registerStorageSecrets, type StorageOptions } from "./options.ts";
import { RemoteStore, type Service } from "./remote.ts";
import type { StorageContext, Store } from "./store.ts";

/** The store at an absolute folder or a URL. A cloud's SDK is loaded only when its URL is used. */
export async function openStore(
  location: string,
  options: StorageOptions | undefined,
  context: StorageContext,
): Promise<Store> {
  registerStorageSecrets(options, context.secrets, location);
  if (!isUrl(location)) return new LocalStore(location, context.signal);
  return new RemoteStore(await serviceAt(location, options ?? {}, context), context, options?.max_attempts);
}

/** Lends `work` the store at a location. */
export async function inStore<T>(
  location: string,
  options: StorageOptions | undefined,
  context: StorageContext,
  work: (store: Store) => Promise<T>,
): Promise<T> {
  const store = await openStore(location, options, context);
  try {
    return await work(store);
  } finally {
    store.close();
  }
}

async function serviceAt(location: string, options: StorageOptions, context: StorageContext): Promise<Service> {
  const scheme = location.slice(0, location.indexOf(":")).toLowerCase();
  if (/^s3[an]?$/.test(scheme)) return (await import("./s3.ts")).s3Service(location, options, context);
  if (/^(az|azure|abfss?|wasbs?)$/.test(scheme))
    return (await import("./azure.ts")).azureService(location, options, context);
  if (/^https?$/.test(scheme)) return (await import("./http.ts")).httpService(location, options, context);
  throw invalid(`tsmodel cannot reach ${scheme}:// locations.`, {
    hint: "Use a folder, or an s3://, az://, abfss:// or https:// URL. Other object stores work as s3:// with an `endpoint`.",
  });
}
