// The page, in the terms of someone who uses it.

import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";

export const PATIENCE_MS = 30_000;

const ENTRY = /"([\w-]+)", (\w+), "(\w+)", "(\w+)", (true|false), "(.+?)",/g;
export const GALLERY = [...readFileSync("domains/index.rs", "utf8").matchAll(ENTRY)].map(
  ([, id, language, domain, problem, hasPlan, title]) => {
    const ending = language.toLowerCase();
    const names = ending === "anml" ? ["dom", `${problem}.pb`] : ["domain", problem];
    const paths = names.map((name) => `domains/${domain}.${name}.${ending}`);
    return { id, title, paths, hasPlan: hasPlan === "true" };
  },
);

/** Retries `check` until it stops throwing, and gives its result. */
export async function eventually(check) {
  for (const end = Date.now() + PATIENCE_MS; ; await sleep(25)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

export class Ide {
  /** Errors on the console, and uncaught ones. */
  errors = [];

  constructor(page) {
    this.page = page;
    this.status = page.getByRole("status");
    this.editor = page.getByRole("textbox", { name: "Source text" });
    this.findings = page.getByRole("region", { name: "Findings" });
    this.notices = page.getByRole("region", { name: "Notices" });
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("console", (line) => line.type() === "error" && this.errors.push(line.text()));
    page.on("pageerror", (error) => this.errors.push(String(error.stack)));
  }

  async goto(url) {
    await this.page.goto(url);
    await this.editor.waitFor({ state: "attached" });
    return this;
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: typeof name === "string" });
  }

  tab(name) {
    return this.page.getByRole("tab", { name, exact: typeof name === "string" });
  }

  /** Picks the item that begins with `item` from a menu. */
  async choose(menu, item) {
    await this.button(menu === "Project" ? /^Project/ : menu).click();
    const label = this.page.getByText(item, { exact: true });
    await this.page.locator(":popover-open button").filter({ has: label }).click();
  }

  async setOption(label, value) {
    await this.button("Options").click();
    const control = this.page.getByLabel(label, { exact: true });
    if (typeof value === "number") await control.fill(String(value)).then(() => control.blur());
    else await control.selectOption(value);
    await this.page.keyboard.press("Escape");
  }

  /** Waits for the status to match, and gives it. */
  async outcome(pattern = /^(Solved|No plan|Stopped|Cannot)/) {
    await this.status.filter({ hasText: pattern }).waitFor();
    return this.status.textContent();
  }

  async solve(pattern) {
    await this.button("Solve").click();
    return this.outcome(pattern);
  }

  /** Opens `{ name: text or bytes }` through the file picker, and waits for the last one's tab. */
  async openFiles(files) {
    await this.pickFiles(files);
    await this.tab(Object.keys(files).at(-1)).waitFor({ state: "attached" });
  }

  async pickFiles(files) {
    const entries = Object.entries(files).map(([name, contents]) => ({
      name,
      mimeType: "application/octet-stream",
      buffer: Buffer.from(contents),
    }));
    await this.page.locator("#file-picker").setInputFiles(entries);
  }

  /** The lines that the editor has drawn, which for a short file is all of it. */
  async text() {
    return (await this.editor.locator(".cm-line").allTextContents()).join("\n");
  }

  async replaceText(text) {
    await this.editor.focus();
    await this.page.keyboard.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  /** Adds text at the start of the file on show. */
  async prepend(text) {
    await this.editor.focus();
    await this.page.keyboard.press("ControlOrMeta+Home");
    await this.page.keyboard.insertText(text);
  }

  /** The name and text of the file that `action` downloads. */
  async download(action) {
    const [file] = await Promise.all([this.page.waitForEvent("download"), action()]);
    return { name: file.suggestedFilename(), text: await readFile(await file.path(), "utf8") };
  }

  /** Presses Share, and gives the link on the clipboard. */
  share() {
    return this.copied("Share");
  }

  /** The link that the button with this name copies. */
  async copied(name) {
    await this.button(name).click();
    await this.page.getByText("Link copied").waitFor();
    return this.page.evaluate(() => navigator.clipboard.readText());
  }
}
