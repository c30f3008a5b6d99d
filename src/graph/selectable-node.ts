import { configJson } from "../compile/json/config-json.ts";
import { withinPackage } from "../compile/json/node-json.ts";
import type { Node } from "../compile/manifest.ts";
import type { Project } from "../project/project.ts";
import type { Selectable } from "./methods.ts";

/** A node of the manifest as selectors see it. What few of them ask for is worked out only then. */
export class SelectableNode implements Selectable {
  readonly id: string;
  readonly kind: string;
  readonly name: string;
  readonly package: string;
  readonly fqn: readonly string[];
  readonly tags: readonly string[];
  readonly dependsOn: readonly string[];
  readonly file: string;
  readonly propertiesFile: string | undefined;
  readonly sourceName: string | undefined;
  readonly testName: string | undefined;
  readonly version: string | undefined;
  readonly latestVersion: string | undefined;

  constructor(
    private readonly project: Project,
    private readonly node: Node,
  ) {
    this.id = node.id;
    this.kind = node.kind;
    this.name = node.name;
    this.package = node.package;
    this.fqn = node.fqn;
    this.tags = node.tags;
    this.dependsOn = node.dependsOn;
    this.file = node.place.file;
    this.propertiesFile = node.propertiesPlace?.file;
    this.sourceName = node.kind === "source" ? node.sourceName : undefined;
    this.testName = node.kind === "test" ? node.generic?.name : undefined;
    this.version = node.kind === "model" ? node.version : undefined;
    this.latestVersion = node.kind === "model" ? node.latestVersion : undefined;
  }

  get packageFile(): string | undefined {
    return this.package === this.project.name ? undefined : withinPackage(this.project, this.package, this.file);
  }

  get config(): Selectable["config"] {
    return configJson(this.node);
  }
}
