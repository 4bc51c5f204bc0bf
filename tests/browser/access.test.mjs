import assert from "node:assert/strict";
import {
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serve } from "../../scripts/serve.mjs";
import { assertAccessible, eventually, pageTest, SITE } from "./harness.mjs";

for (const colorScheme of ["light", "dark"]) {
  pageTest(`axe-core finds nothing serious in the ${colorScheme} theme`, async (open) => {
    const ide = await open("#example=no-such", { colorScheme });
    assert.equal(await ide.page.locator("html").getAttribute("data-theme"), colorScheme);
    await ide.solve(/^Solved/);
    await ide.prepend("type Cup < Dsh;\n");
    await ide.findings.getByText(/Dsh/).waitFor();
    await assertAccessible(ide);
    for (const name of [/^Project/, "Examples", "Options", "Share", "Help"]) {
      if (name === "Help") await ide.choose(name, "Keyboard shortcuts");
      else await ide.button(name).click();
      await assertAccessible(ide, ":popover-open, dialog[open]");
      await ide.page.keyboard.press("Escape");
    }
  });
}

async function tabTo({ page }, target) {
  for (let presses = 0; presses < 60; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press("Tab");
  }
  assert.fail(`Tab never reaches ${target}`);
}

pageTest("the keyboard alone opens, edits, solves, resizes, exports and shares", async (open) => {
  const ide = await open();
  const press = async (...keys) => {
    for (const key of keys) await ide.page.keyboard.press(key);
  };
  await tabTo(ide, ide.button("Examples"));
  await press("Enter", "ArrowDown", "ArrowDown", "Enter");
  await tabTo(ide, ide.tab("islands.dom.anml"));
  await press("ArrowRight");
  await tabTo(ide, ide.editor);
  const text = await ide.text();
  await press("Home", "Tab");
  assert.equal((await ide.text()).slice(0, 20), `  ${text}`.slice(0, 20));
  await press("ControlOrMeta+Enter");
  await ide.outcome(/^Solved/);

  await press("Escape");
  await tabTo(ide, ide.page.getByRole("separator", { name: "Width of the editor" }));
  const { width } = await ide.editor.boundingBox();
  await press("ArrowRight");
  await eventually(async () => assert.ok((await ide.editor.boundingBox()).width > width));

  await tabTo(ide, ide.button("Export"));
  const { name } = await ide.download(() => press("Enter", "ArrowDown", "Enter"));
  assert.equal(name, "islands.monday.plan.txt");
  await press("ControlOrMeta+Shift+S");
  await ide.page.getByText("Link copied").waitFor();
  await press("Escape", "F1");
  await ide.page.getByRole("dialog", { name: "Keyboard shortcuts" }).waitFor();
});

pageTest("the theme, the text size and a dragged divider are remembered", async (open) => {
  const ide = await open();
  const { mouse } = ide.page;
  const divider = ide.page.getByRole("separator", { name: "Width of the editor" });
  await divider.hover();
  await mouse.down();
  await mouse.move(1440 * 0.605, 400);
  await mouse.up();
  await ide.button("Appearance").click();
  await ide.page.getByLabel("Dark").check();
  await ide.page.getByLabel("Projector").check();
  await ide.page.reload();
  assert.equal(await divider.getAttribute("aria-valuenow"), "60");
  assert.equal(await ide.page.locator("html").getAttribute("data-theme"), "dark");
  assert.equal(await ide.editor.evaluate((text) => getComputedStyle(text).fontSize), "19.5px");
});

pageTest("on a phone the panes take turns, and nothing sticks out", async (open) => {
  const ide = await open("", { viewport: { width: 390, height: 800 }, hasTouch: true });
  await ide.solve(/^Solved/);
  await ide.button("Export").waitFor();
  await ide.editor.waitFor({ state: "hidden" });
  await ide.button("Editor").tap();
  await ide.editor.waitFor();
  await ide.button("Options").tap();
  for (const part of await ide.page.locator("header button:visible, :popover-open").all()) {
    const { x, width } = await part.boundingBox();
    assert.ok(x >= 0 && x + width <= 390, await part.textContent());
  }
});

/** Turns a copy of the site into another release. */
function publishAgain(folder) {
  const old = readdirSync(folder).find((name) => name.startsWith("release-"));
  renameSync(join(folder, old), join(folder, "release-next"));
  for (const file of ["index.html", "offline.js"].map((name) => join(folder, name))) {
    writeFileSync(file, readFileSync(file, "utf8").replaceAll(old, "release-next"));
  }
}

pageTest("after one visit the site works offline, and it takes a new release", async (open) => {
  const folder = mkdtempSync(join(tmpdir(), "almanac-site-"));
  cpSync(SITE, folder, { recursive: true });
  let server = await serve(folder, { base: "/almanac/" });
  const port = Number(new URL(server.url).port);
  try {
    const ide = await open(server.url, { serviceWorkers: "allow" });
    const script = () => ide.page.locator("script[src]").getAttribute("src");
    const worksOffline = async () => {
      const file = await script();
      await eventually(async () => {
        const isReady = async (file) => {
          const { active, installing, waiting } = await navigator.serviceWorker.ready;
          return (
            active.state === "activated" && !installing && !waiting && !!(await caches.match(file))
          );
        };
        assert.ok(await ide.page.evaluate(isReady, file));
      });
      await ide.solve(/^Solved/);
      server.close();
      await ide.page.reload();
      await ide.solve(/^Solved/);
      assert.equal(await script(), file);
    };
    await worksOffline();

    publishAgain(folder);
    server = await serve(folder, { base: "/almanac/", port });
    await ide.page.reload();
    assert.equal(await script(), "release-next/main.js");
    await worksOffline();
  } finally {
    server.close();
    rmSync(folder, { recursive: true });
  }
});
