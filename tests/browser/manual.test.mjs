import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { assertAccessible, eventually, pageTest, SITE } from "./harness.mjs";
import { Ide } from "./ide.mjs";
import { Learner } from "./learner.mjs";

const PHONE = { viewport: { width: 390, height: 800 }, hasTouch: true };

test("the manual has every page for users, and every link in it leads somewhere", () => {
  const read = (path) => readFileSync(join(SITE, path), "utf8");
  const pages = readdirSync("docs").filter((name) => name !== "architecture.md");
  const broken = [];
  for (const page of pages.map((name) => name.replace(/\.md$/, ".html"))) {
    assert.match(read("manual/tutorial.html"), new RegExp(`href="(${page}|#)"`));
    for (const [, link] of read(`manual/${page}`).matchAll(/<[^>]* (?:href|src)="([^"]*)"/g)) {
      if (link.startsWith("https://")) continue;
      const [path, anchor] = decodeURI(link).split("#");
      try {
        assert.ok(!path.startsWith("/"));
        const target = read(join("manual", path || page));
        assert.ok(!anchor || target.includes(` id="${anchor}"`));
      } catch {
        broken.push(`${page}: ${link}`);
      }
    }
  }
  assert.deepEqual(broken, []);
});

/** Follows the link of the first screen, which must be in sight. */
async function openManual(ide) {
  const link = ide.page.getByRole("link", { name: /^manual$/i });
  const line = link.locator("..");
  assert.match(await line.textContent(), /Almanac.*ANML, PDDL and HDDL/);
  const [tab] = await Promise.all([ide.page.context().waitForEvent("page"), link.click()]);
  await tab.getByRole("heading", { name: "Almanac in ten minutes" }).waitFor();
  return new Ide(tab);
}

pageTest("on a phone, the manual is a tap away, fits, and takes the chosen theme", async (open) => {
  const ide = await open("", PHONE);
  await ide.button("Appearance").tap();
  await ide.page.getByLabel("Dark").check();
  await ide.page.keyboard.press("Escape");
  const manual = await openManual(ide);
  assert.equal(await manual.page.locator("html").getAttribute("data-theme"), "dark");
  await assertAccessible(manual);
  const links = manual.page.locator("nav > ul > li > a");
  for (const address of await links.evaluateAll((links) => links.map((link) => link.href))) {
    await manual.page.goto(address);
    assert.equal(await manual.page.evaluate(() => document.body.scrollWidth), 390, address);
  }
  await manual.page.getByRole("link", { name: "Open Almanac" }).tap();
  await manual.editor.waitFor();
  assert.deepEqual(manual.errors, []);
});

pageTest("the tutorial can be followed, and the page says what it quotes", async (open) => {
  const ide = await open("", { viewport: { width: 1366, height: 680 } });
  const manual = await openManual(ide);
  await assertAccessible(manual);
  const blocks = (await manual.page.locator("pre").allTextContents()).map((text) => text.trim());
  const [teatime, domain, problem, noPlan, edit, mended] = blocks;
  assert.equal(blocks.length, 6);
  await manual.page.close();

  await ide.choose("Examples", "Teatime");
  assert.equal(await ide.solve(), teatime);
  await ide.choose("Project", "PDDL");
  await ide.tab("untitled.domain.pddl").waitFor();
  await ide.replaceText(domain);
  await ide.tab(/^Problems \(/).waitFor();
  await ide.tab("untitled.p1.pddl").click();
  await ide.replaceText(problem);
  assert.equal(await ide.solve(), noPlan);
  await ide.button("Explain why").click();
  const first = ide.page.locator(".suggestion").first();
  await first.getByText(edit).waitFor();
  await first.getByRole("button", { name: "Apply and solve" }).click();
  assert.equal(await ide.outcome(/^Solved/), mended);

  await ide.tab("Try").click();
  await ide.button(/^\(collect cake shop\)/).click();
  await ide.button("Finish from here").click();
  await ide.outcome(/^Solved by your plan/);
  await new Learner(ide).press("Step");
  await eventually(async () => assert.match(await ide.status.textContent(), /^Step 0: 2 flaws/));
});
