// What every visitor does, in Firefox. All the other tests run in Chromium.

import assert from "node:assert/strict";
import { test } from "node:test";
import { launchFirefox } from "./browsers.mjs";
import { address } from "./harness.mjs";

/** Waits until the first element of a kind has text that matches, and gives that text. */
async function reads(page, selector, pattern) {
  const find = (selector, source) => {
    const text = document.querySelector(selector)?.textContent ?? "";
    return new RegExp(source).test(text) && text;
  };
  return (await page.waitForFunction(find, { polling: 25 }, selector, pattern.source)).jsonValue();
}

const status = (page, pattern) => reads(page, "[role=status]", pattern);

const press = (page, name) =>
  page.locator(`::-p-xpath(//header//button[normalize-space()="${name}"])`).click();

async function withControl({ keyboard }, key) {
  const control = process.platform === "darwin" ? "Meta" : "Control";
  await keyboard.down(control);
  await keyboard.press(key);
  await keyboard.up(control);
}

/** Presses Share, and reads the clipboard by pasting it. */
async function share(page) {
  await press(page, "Share");
  await reads(page, "#share", /Link copied/);
  await page.keyboard.press("Escape");
  await page.evaluate(() => document.body.appendChild(document.createElement("textarea")).focus());
  await withControl(page, "v");
  await page.waitForFunction(() => document.activeElement.value);
  return page.$eval("body > textarea", (field) => {
    field.remove();
    return field.value;
  });
}

test("Firefox solves, steps and shares", async (context) => {
  const browser = await launchFirefox();
  context.after(() => browser.close());
  const errors = [];
  const open = async (url) => {
    const page = await (await browser.createBrowserContext()).newPage();
    page.on("pageerror", (error) => errors.push(String(error)));
    page.on("console", (line) => line.type() === "error" && errors.push(line.text()));
    await page.goto(url);
    return page;
  };

  const sender = await open(address);
  await (await sender.waitForSelector(".cm-content")).focus();
  // With this change, a link has to carry the text.
  await sender.keyboard.type("// Mine ");
  await press(sender, "Solve");
  await status(sender, /^Solved: 9 actions, makespan 17, valid, proven optimal/);
  await reads(sender, "#view", /go\(moss, hall, pantry\)/);
  const plan = await share(sender);

  for (const [button, step] of [
    ["Step", 0],
    ["Step", 1],
    ["Step", 2],
    ["Step", 3],
    ["Back", 2],
  ]) {
    await press(sender, button);
    await status(sender, new RegExp(`^Step ${step}:`));
  }
  const [, flaws] = (await status(sender, /flaws/)).split(":");
  const step = await share(sender);

  const reader = await open(plan);
  await status(reader, /^Solved.*9 actions, makespan 17, valid/);
  await reads(reader, ".cm-line", /^\/\/ Mine /);
  await reader.evaluate((link) => location.assign(link), step);
  await status(reader, new RegExp(`^(Step|Node) [1-9]\\d*:${flaws}`));
  assert.deepEqual(errors, []);
});
