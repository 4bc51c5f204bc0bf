// Assembles the site from wasm-bindgen's output, the scripts and the styles.
// Usage: node scripts/bundle.mjs BINDINGS_FOLDER SITE_FOLDER (which may be the same).
//
// All but index.html, the manual and the service worker go in a folder named after a hash of the
// contents, so that no cache can ever pair the page of one release with the worker of another.

import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { build } from "esbuild";
import { manual } from "./manual.mjs";
import { compact } from "./wasm/compact.mjs";

const [bindings, site] = process.argv.slice(2).map((folder) => resolve(folder));
if (!bindings || !site) throw new Error("usage: bundle.mjs BINDINGS_FOLDER SITE_FOLDER");

/**
 * @param {import("esbuild").BuildOptions} options
 * @returns {Promise<[string, Uint8Array][]>} the name and contents of each output
 */
async function bundle(options) {
  const common = { bundle: true, minify: true, outdir: site, target: "es2022" };
  const { outputFiles } = await build({ ...common, ...options, write: false });
  return outputFiles.map((file) => [basename(file.path), file.contents]);
}

const files = new Map(
  await bundle({
    entryPoints: {
      main: "www/script/main.ts",
      author: "www/script/author/form.ts",
      editor: "www/script/workers/editor.ts",
      planner: "www/script/workers/planner.ts",
      styles: "assets/styles/main.css",
    },
    format: "esm",
    // wasm-bindgen lists a module once for each function that it imports from it directly.
    logOverride: { "duplicate-object-key": "silent" },
    alias: {
      "almanac-app": join(bindings, "app.js"),
      "almanac-editor": join(bindings, "editor.js"),
      "almanac-planner": join(bindings, "planner.js"),
      "almanac-script": resolve("www/script/exports.ts"),
    },
  }),
);
for (const name of ["app_bg.wasm", "editor_bg.wasm", "planner_bg.wasm"]) {
  const module = readFileSync(join(bindings, name));
  files.set(name, process.env.ALMANAC_KEEP_NAMES ? module : compact(module));
}
files.set("icon.svg", readFileSync("assets/icon.svg"));
for (const name of readdirSync("assets/lessons").sort()) {
  files.set(`lessons/${name}`, readFileSync(join("assets/lessons", name)));
}

const manualFiles = new Map([
  ...manual(),
  ...(await bundle({ entryPoints: ["www/script/manual.ts", "assets/styles/manual.css"] })),
  ["icon.svg", readFileSync("assets/icon.svg")],
]);

const template = readFileSync("www/index.html", "utf8").replace(/^ *<link data-trunk.*\n/gm, "");
const hash = createHash("sha256").update(template);
for (const contents of [...files.values(), ...manualFiles.values()]) hash.update(contents);
const release = `release-${hash.digest("hex").slice(0, 12)}`;

/** @type {(folder: string, files: Map<string, Uint8Array>) => Map<string, Uint8Array>} */
const inFolder = (folder, files) =>
  new Map([...files].map(([name, contents]) => [`${folder}/${name}`, contents]));
const [released, pages] = [inFolder(release, files), inFolder("manual", manualFiles)];
pages.set("index.html", Buffer.from(template.replaceAll("RELEASE", release)));
const offline = await bundle({
  entryPoints: ["www/script/workers/offline.ts"],
  define: {
    RELEASE: JSON.stringify(release),
    FILES: JSON.stringify([...released.keys()]),
    PAGES: JSON.stringify([...pages.keys()]),
  },
});
const output = [...released, ...pages, ...offline];

rmSync(site, { recursive: true, force: true });
for (const [name, contents] of output) {
  mkdirSync(dirname(join(site, name)), { recursive: true });
  writeFileSync(join(site, name), contents);
}
