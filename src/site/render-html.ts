import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../base/package-root.ts";
import { MASK, type Secrets } from "../base/secrets.ts";
import type { SiteData } from "./site-data.ts";

/** The page's own vocabulary and its dates, which a secret as short as `test` or `2026` must not garble. */
const FIXED = /^(kind|status|type|level|language|format|width|action|at|\w+At)$/;
const SECRET_SETTING = /password|secret|token|credential|access_key|account_key|connection_string|^storage$/i;

/**
 * The whole site as one file. Its policy lets the browser run this one script and fetch nothing, so even a slip in the
 * page could neither run a project's text nor send it anywhere.
 *
 * A page with an `edition` is a served one: it may listen to its server, to learn of the next edition.
 */
export function renderHtml(data: SiteData, secrets: Secrets, edition?: string): string {
  const asset = (name: string) => readFileSync(join(packageRoot, "dist", "site", name), "utf8");
  // The bundler escapes `</script`. `<!--` would change how the browser looks for the end of the element.
  const script = asset("page.js").replaceAll("<!--", "\\x3C!--");
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`,
    "style-src 'unsafe-inline'",
    "img-src data:",
    "font-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    ...(edition === undefined ? [] : ["connect-src 'self'"]),
  ];
  return `<!doctype html>
<html lang="en"${edition === undefined ? "" : ` data-edition="${escapeHtml(edition)}"`}>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>${escapeHtml(secrets.redact(data.project.name))}</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(asset("logo.svg"))}">
<style>${asset("page.css")}</style>
</head>
<body>
<div id="app"></div>
<noscript>This page needs JavaScript.</noscript>
<script type="application/json" id="site-data">${redactedJson(data, secrets).replaceAll("<", "\\u003c")}</script>
<script>${script}</script>
<script type="text/plain" id="licenses">${asset("licenses.txt").replaceAll("<", "&lt;")}</script>
</body>
</html>
`;
}

function redactedJson(data: SiteData, secrets: Secrets): string {
  const setting = (key: string, value: unknown) => {
    if (SECRET_SETTING.test(key) && typeof value !== "boolean") return MASK;
    return typeof value === "string" ? secrets.redact(value) : typeof value === "bigint" ? String(value) : value;
  };
  // A config's keys are the user's own, so none of them is vocabulary.
  return JSON.stringify(data, (key, value: unknown) => {
    if (key === "config" && typeof value === "object") return JSON.parse(JSON.stringify(value, setting));
    return typeof value === "string" && !FIXED.test(key) ? secrets.redact(value) : value;
  });
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}
