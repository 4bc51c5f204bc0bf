// Serves the built site from a sub-path, and gives each test a fresh browser profile.
// ALMANAC_SITE names the site if it is not dist/, and ALMANAC_CLI the command line.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { after, test } from "node:test";
import { serve } from "../../scripts/serve.mjs";
import { launchChromium } from "./browsers.mjs";
import { Ide } from "./ide.mjs";

export { eventually } from "./ide.mjs";

export const SITE = process.env.ALMANAC_SITE ?? "dist";
const CLI = process.env.ALMANAC_CLI ?? "target/debug/almanac";

const server = await serve(SITE, { base: "/courses/planning/" });
const browsers = [];
after(async () => {
  server.close();
  await Promise.allSettled(browsers.map(async (browser) => (await browser).close()));
});

export const address = server.url;

/**
 * A test whose body gets `open(fragmentOrUrl, options)`, which gives an `Ide`. The options are
 * those of a Playwright context, or `beside: ide` for a second tab of the same profile, and
 * `script` to run before the page does. Any error on the console fails the test.
 */
export const pageTest = testsIn(launchChromium);

/** As `pageTest`, in the browser that `launch` gives. */
export function testsIn(launch) {
  let launched;
  return (name, body) =>
    test(name, async () => {
      if (!launched) {
        launched = launch();
        browsers.push(launched);
      }
      const [browser, ides] = [await launched, []];
      const open = async (where = "", { beside, script, ...options } = {}) => {
        const context =
          beside?.page.context() ??
          (await browser.newContext({
            viewport: { width: 1440, height: 900 },
            permissions: ["clipboard-read", "clipboard-write"],
            serviceWorkers: "block",
            ...options,
          }));
        if (script) await context.addInitScript(script);
        const ide = new Ide(await context.newPage());
        ides.push(ide);
        return ide.goto(new URL(where, address).href);
      };
      try {
        await body(open);
        assert.deepEqual(
          ides.flatMap((ide) => ide.errors),
          [],
        );
      } finally {
        await Promise.all(ides.map((ide) => ide.page.context().close()));
      }
    });
}

/** Runs the command line, and gives its standard output. */
export function almanac(...args) {
  const { error, stdout } = spawnSync(CLI, args, { encoding: "utf8" });
  if (error) throw error;
  return stdout;
}

export function fixture(name) {
  return readFileSync(new URL(`../fixtures/${name}`, import.meta.url), "utf8");
}

/** Fails if axe-core finds a serious or critical violation in the page, or in a part of it. */
export async function assertAccessible({ page }, part = "html") {
  if (!(await page.evaluate(() => "axe" in window))) {
    await page.addScriptTag({
      path: createRequire(import.meta.url).resolve("axe-core/axe.min.js"),
    });
  }
  const check = (part) => axe.run(part, { resultTypes: ["violations"] });
  const { violations } = await page.evaluate(check, part);
  const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
  assert.deepEqual(
    serious.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html}`)),
    [],
  );
}
