import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { assertLegible, centreOf, drag, label, showErrands, stage, texts } from "./drawing.mjs";
import { assertAccessible, eventually, pageTest } from "./harness.mjs";

const LANDMARKS = {
  Plan: "post(piano, lighthouse)",
  Timelines: "piano.place",
  "Causal network": "Initially",
  Tasks: "post(piano, lighthouse) #2",
  Model: "Parcel.place(Parcel)",
};

for (const [colorScheme, width] of [
  ["light", 1440],
  ["dark", 390],
]) {
  pageTest(
    `every view is legible and accessible, ${colorScheme} and ${width} wide`,
    async (open) => {
      const ide = await open("#example=islands", { colorScheme, viewport: { width, height: 844 } });
      await ide.solve();
      for (const [tab, landmark] of Object.entries(LANDMARKS)) {
        await ide.tab(tab).click();
        await label(ide, landmark).waitFor();
        await assertLegible(ide);
      }
      const paper = await stage(ide).locator("rect").first().getAttribute("fill");
      assert.equal(paper === "#FFFFFF", colorScheme === "light");
      await assertAccessible(ide);
      await ide.button("Table").click();
      await ide.page.getByRole("rowheader", { name: "sail" }).waitFor();
      await assertAccessible(ide);
    },
  );
}

pageTest("a bar has a tooltip, and shares one selection with the editor", async (open) => {
  const ide = await open();
  const { page } = ide;
  await showErrands(ide, 3);
  await page.mouse.click(...(await centreOf(ide, "serve(moss, d1, garden)")));
  assert.match(await page.getByRole("tooltip").innerText(), /Start\s+10\s+End\s+12\s+Slack\s+19/);
  await page.locator(".cm-activeLine", { hasText: "action serve" }).waitFor();

  const lit = page.locator("tr[aria-current] th");
  await ide.tab("Causal network").click();
  await label(ide, "Initially").waitFor();
  await ide.button("Table").click();
  await lit.filter({ hasText: "d1.place == moss :-> garden" }).waitFor();

  await ide.editor.getByText("d.place == room").click();
  await eventually(async () => {
    const statements = (await lit.allTextContents()).filter((text) => text.includes(":->"));
    assert.deepEqual(
      statements.sort(),
      ["pip", "moss", "pip"].map((robot, dish) => `d${dish}.place == kitchen :-> ${robot}`),
    );
  });
});

pageTest("a long plan pans, zooms and fits, by mouse and by keyboard", async (open) => {
  const ide = await open();
  const { page } = ide;
  await showErrands(ide, 40);
  const [x, y] = await centreOf(ide, "serve(pip, d2, garden)");
  await drag(ide, [x, y], [0, -100]);
  await eventually(async () => {
    assert.equal(Math.round(y - (await centreOf(ide, "serve(pip, d2, garden)"))[1]), 100);
  });

  await page.keyboard.press("End");
  await label(ide, "serve(moss, d39, garden)").waitFor();
  await page.keyboard.press("n");
  await page.getByRole("tooltip").getByText("take(pip, d0, kitchen)").waitFor();

  const lastTime = async () => Math.max(...(await texts(ide)).map(Number).filter(Number.isFinite));
  const before = await lastTime();
  await ide.button("Zoom in").click();
  await eventually(async () => assert.ok((await lastTime()) < before));
  await ide.button("Fit").click();
  await eventually(async () => assert.ok((await stage(ide).locator("rect").count()) > 200));
  await assertLegible(ide);
});

pageTest("groupings and filters narrow a view, and travel in a link", async (open) => {
  const ide = await open("#example=teatime");
  await ide.solve();
  await ide.page.getByLabel("Rows").selectOption("By object");
  await label(ide, "teapot").waitFor();

  await ide.tab("Causal network").click();
  await ide.page.getByLabel("Show what leads to").selectOption("scones.place == garden");
  await ide.page.getByLabel("Filter fluents").fill("place");
  const fluents = async (of) => (await texts(of)).filter((text) => /^\w+\.\w+$/.test(text));
  await eventually(async () => assert.ok((await fluents(ide)).every((it) => /place/.test(it))));
  const shown = await fluents(ide);
  assert.ok(shown.includes("scones.place"));

  const reader = await open(await ide.share());
  await reader.outcome();
  await eventually(async () => assert.deepEqual(await fluents(reader), shown));
  const goal = reader.page.getByLabel("Show what leads to");
  assert.equal(await goal.inputValue(), "scones.place == garden");
});

pageTest("a view is saved whole, as SVG and as PNG", async (open) => {
  const ide = await open();
  await showErrands(ide, 20);
  const svg = await ide.download(() => ide.button("SVG").click());
  assert.match(svg.name, /gantt-chart\.svg$/);
  assert.equal(svg.text.match(/^(take|go|serve)\(.*\)$/gm).length, 100);

  const saved = ide.page.waitForEvent("download");
  await ide.button("PNG").click();
  const png = await readFile(await (await saved).path());
  assert.equal(png.toString("latin1", 1, 4), "PNG");
  assert.equal(png.readUInt32BE(16), 2 * Number(svg.text.match(/width="(\d+)"/)[1]));
});

pageTest("the views follow a search that is still running", async (open) => {
  const ide = await open();
  await ide.openFiles({
    // The base case looks reachable but never fits, so nothing proves that the recursion is in vain.
    "endless.anml": `fluent boolean lit;
action light() { [all] lit == false :-> true; };
action again() {
  motivated;
  :decomposition { [all] lit == true; };
  :decomposition { [start + 1, end] again(); };
};
[start] lit := false;
[all] lit == false;
again();`,
  });
  await ide.button("Solve").click();
  await ide.tab("Tasks").click();
  await label(ide, "unrefined task").waitFor();
  await ide.button("Stop").click();
  await ide.outcome(/^Stopped/);
});

pageTest("two fingers zoom a chart", async (open) => {
  const ide = await open("#example=teatime&solve", { hasTouch: true });
  const gap = async () => (await centreOf(ide, "6"))[0] - (await centreOf(ide, "4"))[0];
  const [before, [x, top]] = [await gap(), await centreOf(ide, "4")];
  const screen = await ide.page.context().newCDPSession(ide.page);
  const touch = (type, ...xs) => {
    const touchPoints = xs.map((x, id) => ({ x, y: top + 300, id }));
    return screen.send("Input.dispatchTouchEvent", { type, touchPoints });
  };
  await touch("touchStart", x, x + 100);
  await touch("touchMove", x, x + 150);
  await touch("touchEnd");
  await eventually(async () => assert.ok(Math.abs((await gap()) / before - 1.5) < 0.1));
});
