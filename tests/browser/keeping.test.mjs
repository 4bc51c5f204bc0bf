import assert from "node:assert/strict";
import { address, eventually, fixture, pageTest } from "./harness.mjs";

const beginsWith = (ide, start) =>
  eventually(async () => assert.equal((await ide.text()).slice(0, start.length), start));

const isStored = (ide, text) =>
  ide.page.waitForFunction((text) => Object.values(localStorage).join().includes(text), text);

pageTest("a project of several problems is back after a reload and a crash", async (open) => {
  const ide = await open();
  await ide.choose("Project", "Rename project…");
  await ide.page.getByRole("textbox", { name: "Name" }).fill("Coursework <1>");
  await ide.page.keyboard.press("Enter");
  await ide.button("New problem, as a copy").click();
  await ide.prepend("// second\n");
  await ide.page.reload();
  await ide.button(/^Project Coursework <1>/).waitFor();
  await ide.tab("teatime.garden2.pb.anml").click();
  await beginsWith(ide, "// second\n");

  await ide.prepend("// last words\n");
  await isStored(ide, "last words");
  const session = await ide.page.context().newCDPSession(ide.page);
  session.send("Page.crash").catch(() => {});
  await ide.page.waitForEvent("crash");
  const after = await open("", { beside: ide });
  await after.tab("teatime.garden2.pb.anml").click();
  await beginsWith(after, "// last words\n// second\n");

  await after.choose("Edit", "Delete problem");
  await after.tab("teatime.garden2.pb.anml").waitFor({ state: "detached" });
  await after.button("Undo").click();
  await beginsWith(after, "// last words\n");
});

pageTest("two tabs on one project both keep their work", async (open) => {
  const first = await open();
  await first.prepend("// common\n");
  await isStored(first, "common");
  const second = await open("", { beside: first });
  await beginsWith(second, "// common");

  await first.prepend("// first\n");
  await second.notices.getByText("Another tab has changed this project").waitFor();
  await second.prepend("// second\n");
  await second.notices.getByText("goes on as “Teatime 2”").waitFor();
  await Promise.all([first.page.reload(), second.page.reload()]);
  await beginsWith(first, "// first\n// common");
  await beginsWith(second, "// second\n// common");
});

pageTest("the frozen storage opens, and a deleted project can be brought back", async (open) => {
  const entries = fixture("storage-v1.json");
  const ide = await open("", { script: `Object.assign(localStorage, ${entries})` });
  await ide.solve(/^Solved: 2 actions/);
  await ide.tab("lamps.one.pb.anml").click();
  await ide.solve(/^Solved: 1 action/);

  await ide.choose("Project", "Delete project");
  await beginsWith(ide, "// Teatime");
  await ide.button("Undo").click();
  await isStored(ide, "lamps.two.pb.anml");
});

pageTest("a full storage gives a warning, and the work stays within reach", async (open) => {
  const ide = await open();
  await ide.page.evaluate(() => {
    for (let size = 1 << 23; size > 0; size >>= 1) {
      try {
        localStorage.setItem(`filler ${size}`, "x".repeat(size));
      } catch {}
    }
  });
  await ide.prepend("// precious\n");
  await ide.page.getByRole("alert").getByText("storage is full").waitFor();
  await ide.choose("Examples", "The bakery");
  await ide.page.evaluate(() => localStorage.clear());
  await ide.choose("Project", "Teatime");
  await isStored(ide, "precious");
  await ide.page.getByRole("alert").waitFor({ state: "detached" });
});

pageTest("a forbidden storage gives a warning, and the files download", async (open) => {
  const script = () => {
    const get = () => {
      throw new DOMException("Access is denied", "SecurityError");
    };
    Object.defineProperties(window, { localStorage: { get }, sessionStorage: { get } });
  };
  const ide = await open(address, { script });
  await ide.prepend("// precious\n");
  await ide.page.getByRole("alert").getByText("does not let this page").waitFor();
  const { text } = await ide.download(() => ide.button("Download the files").click());
  assert.match(text, /^\/\/ precious/);
  await ide.solve(/^Solved/);
});

pageTest("dropped files open, and those that cannot say why", async (open) => {
  const ide = await open();
  const files = { "a.anml": fixture("two-ways.anml"), "b.anml": " ", "c.pdf": "%PDF-1.7" };
  const dataTransfer = await ide.page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await ide.editor.dispatchEvent("drop", { dataTransfer });
  await ide.notices.getByText(/“b.anml”.*is empty.*“c.pdf”.*a PDF document/s).waitFor();
  assert.equal(await ide.text(), files["a.anml"]);
  const file = await ide.download(() => ide.page.keyboard.press("ControlOrMeta+s"));
  assert.deepEqual(file, { name: "a.anml", text: files["a.anml"] });
});

pageTest("frozen preferences and finished lessons are restored", async (open) => {
  const entries = fixture("preferences-v1.json");
  const ide = await open("", { script: `Object.assign(localStorage, ${entries})` });
  const divider = ide.page.getByRole("separator", { name: "Width of the editor" });
  assert.equal(await divider.getAttribute("aria-valuenow"), "60");
  assert.equal(await ide.page.locator("html").getAttribute("data-theme"), "dark");
  await ide.button("Lessons").click();
  await ide.page.getByText("3. Threats ✓").waitFor();
});
