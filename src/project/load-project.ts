import { resolve } from "node:path";
import { type Fault, invalid, TsmodelError } from "../base/faults.ts";
import { Secrets } from "../base/secrets.ts";
import { counted } from "../base/wording.ts";
import { loadEnv } from "./env-var.ts";
import { findCodeFile } from "./files/code-files.ts";
import { isInside } from "./files/find-files.ts";
import { ValueRenderer } from "./files/render-values.ts";
import { installedPackages } from "./packages/installed.ts";
import { loadPackages } from "./packages/load-packages.ts";
import { readBuiltinMacros } from "./packages/package-files.ts";
import type { Project, ProjectOptions } from "./project.ts";
import { Report } from "./report.ts";
import { findProjectDir, readProjectFile, settingsOf } from "./settings/project-file.ts";
import { readSelectors } from "./settings/selectors.ts";
import { behaviourOf, type ProjectFileContents, setVars } from "./settings/settings.ts";
import { type Choosing, type ChosenTarget, registerSecrets, templateTarget } from "./targets/chosen-target.ts";
import { dbtTarget } from "./targets/dbt-target.ts";
import { nativeTarget } from "./targets/native-target.ts";

/** Reads a project's files afresh. All that is wrong with them is thrown as one `TsmodelError`. */
export async function loadProject(options: ProjectOptions = {}): Promise<Project> {
  if (options.threads !== undefined && !(Number.isInteger(options.threads) && options.threads >= 1))
    throw invalid("--threads must be a whole number, 1 or more.");
  const dir = findProjectDir(options.projectDir);
  const secrets = new Secrets();
  const report = new Report(dir);
  try {
    return await readProject({ dir, options, secrets, report, env: await loadEnv(dir, options.env, secrets) });
  } catch (error) {
    if (!(error instanceof TsmodelError)) throw secrets.redactError(error);
    report.absorb(error);
    throw secrets.redactError(report.error());
  }
}

async function readProject(choosing: Choosing): Promise<Project> {
  const { dir, options, env, secrets, report } = choosing;
  const contents = await readProjectFile(dir, report).catch((error) => report.absorb(error));
  const chosen = await chooseTarget(contents, choosing).catch((error) => report.absorb(error));
  if (!contents) throw report.error();
  if (!chosen) throw await withOtherFaults(contents, choosing);
  registerSecrets(chosen.target, secrets);

  const targetContext = templateTarget(chosen, secrets);
  const cliVars = setVars(options.vars);
  const scope = { env, secrets, target: targetContext, vars: { ...setVars(chosen.vars), ...cliVars } };
  const root = settingsOf(contents, scope, report);
  if (!root) throw report.error();
  const { packages, policy } = loadPackages([root, ...(await installedPackages(root, scope, report))], scope, report);
  const selectors = readSelectors(
    root.dialect,
    new ValueRenderer({ ...scope, vars: packages[0].vars }, report),
    report,
  );
  const builtinMacros = readBuiltinMacros(report);
  report.throwIfAny();

  const overrides = [root.behaviour, options.behaviour ?? {}]
    .flatMap(Object.entries)
    .filter(([, value]) => value !== undefined);
  return {
    ...policy,
    name: root.name,
    dir,
    targetDir: resolve(dir, (root.dialect === "dbt" && env.DBT_TARGET_PATH) || root.targetPath),
    target: chosen.target,
    targetContext,
    behaviour: { ...behaviourOf(root.dialect), ...Object.fromEntries(overrides) },
    secrets,
    warnings: worthShowing(report.warnings, dir, resolve(dir, root.packagesPath)).map((warning) =>
      secrets.redactFault(warning),
    ),
    packages,
    builtinMacros,
    dispatch: root.dispatch,
    selectors,
    env,
    cliVars,
    flags: root.flags,
    quoting: root.quoting,
  };
}

/** With no target the project cannot load, but the faults that do not depend on one can still be found. */
async function withOtherFaults(contents: ProjectFileContents, { env, secrets, report }: Choosing): Promise<Error> {
  const scope = { env, secrets, vars: {}, isIncomplete: true };
  const root = settingsOf(contents, scope, report);
  if (root) loadPackages([root], scope, report);
  return report.error();
}

async function chooseTarget(contents: ProjectFileContents | undefined, choosing: Choosing): Promise<ChosenTarget> {
  const { dir, options } = choosing;
  const folder = options.profilesDir === undefined ? dir : resolve(options.profilesDir);
  const profiles = findCodeFile(folder, "profiles");
  if (profiles === undefined && contents?.dialect === "dbt") return dbtTarget(contents.written, choosing);
  if (profiles === undefined && !contents) throw choosing.report.error();
  if (profiles === undefined && folder !== dir)
    throw invalid(`There is no profiles.ts in ${folder}.`, { hint: "Check --profiles-dir." });
  return nativeTarget(profiles, choosing);
}

/** Each warning once, however many files earn it; and of a package, which the user cannot mend, only what is left out. */
function worthShowing(warnings: readonly Fault[], dir: string, packagesDir: string): Fault[] {
  const alike = new Map<string, { first: Fault; others: number }>();
  for (const warning of warnings) {
    const isPackage = warning.place !== undefined && isInside(packagesDir, resolve(dir, warning.place.file));
    if (isPackage && !warning.message.includes("not supported")) continue;
    const seen = alike.get(warning.message);
    if (seen) seen.others++;
    else alike.set(warning.message, { first: warning, others: 0 });
  }
  return [...alike.values()].map(({ first, others }) =>
    others === 0 ? first : { ...first, message: `${first.message} (Also in ${counted(others, "other place")}.)` },
  );
}
