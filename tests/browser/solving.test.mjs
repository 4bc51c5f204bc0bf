import assert from "node:assert/strict";
import { centreOf, showErrands } from "./drawing.mjs";
import { almanac, assertAccessible, eventually, fixture, pageTest } from "./harness.mjs";
import { GALLERY } from "./ide.mjs";

async function startEndlessSearch(ide) {
  await ide.openFiles({ "endless.anml": fixture("endless.anml") });
  await ide.button("Solve").click();
  await ide.page.getByText(/^[1-9][\d,]+ nodes/).waitFor();
}

async function solvesAgain(ide) {
  await ide.replaceText(fixture("two-ways.anml"));
  await ide.solve(/^Solved: 1 action/);
}

pageTest("every gallery problem gets its answer, and the same one as natively", async (open) => {
  const ide = await open();
  await ide.button("Examples").click();
  await eventually(async () => {
    assert.equal(await ide.page.locator("#examples button").count(), GALLERY.length);
  });
  await ide.page.keyboard.press("Escape");

  for (const { title, paths, hasPlan } of GALLERY) {
    await ide.choose("Examples", title);
    await ide.outcome(/^Ready/);
    const sentence = await ide.solve();
    assert.match(sentence, hasPlan ? /^Solved.*proven optimal/ : /^No plan/, title);

    await ide.setOption("Workers", "1");
    assert.equal(await ide.solve(), sentence);
    const native = JSON.parse(almanac("solve", ...paths, "--threads", "1", "--anytime", "--json"));
    const { generated, expanded } = native.stats;
    const counters = (await ide.page.locator(".counters").textContent()).replaceAll(",", "");
    assert.match(counters, new RegExp(`^${generated} nodes? · ${expanded} expanded`), title);
    if (!hasPlan) continue;
    const { text } = await ide.download(() => ide.choose("Export", "Plan as JSON"));
    assert.deepEqual(JSON.parse(text).actions, native.actions, title);
  }
});

pageTest("an error blocks the search until it is mended", async (open) => {
  const ide = await open();
  await ide.solve(/^Solved/);
  await ide.prepend("type Cup < Dsh;\n");
  await ide.findings.getByText(/Dsh/).waitFor();
  await ide.editor.locator(".cm-lintRange-error", { hasText: "Dsh" }).waitFor();
  await ide.page.getByText("The text has changed since this result").waitFor();
  assert.match(await ide.solve(/^Cannot/), /Dsh/);

  await ide.editor.press("ControlOrMeta+z");
  await ide.findings.getByText("No errors or warnings.").waitFor();
  await ide.solve(/^Solved/);
});

pageTest("an endless search counts its nodes, and stops when told or at a limit", async (open) => {
  const ide = await open();
  await startEndlessSearch(ide);
  await ide.button("Stop").click();
  await ide.outcome(/^Stopped before/);

  await ide.setOption("Time limit", 1);
  await ide.solve(/^Stopped: the time limit/);
  await ide.setOption("Time limit", 0);
  await ide.setOption("Node limit", 10);
  await ide.solve(/^Stopped: the node limit.*may still exist/);
});

pageTest("a worker that fails or vanishes is reported and replaced", async (open) => {
  const deaths = [
    () => void setTimeout(() => new WebAssembly.Memory({ initial: -1 })),
    () => void setTimeout(() => self.close()),
  ];
  const ide = await open();
  // The small worker of the first load would end by itself.
  const programs = () => ide.page.workers().map((worker) => worker.url().split("/").at(-1));
  await eventually(() => assert.deepEqual([...new Set(programs())], ["planner.js"]));
  await ide.findings.getByText("No errors or warnings.").waitFor();
  for (const death of deaths) {
    await startEndlessSearch(ide);
    for (const worker of ide.page.workers()) await worker.evaluate(death).catch(() => {});
    await ide.outcome(/^Stopped: the planner failed/);
    await ide.notices.getByText(/planner's worker died/).waitFor();
    await ide.notices.getByText(/editor's worker died/).waitFor();
    assert.equal(await ide.text(), fixture("endless.anml"));
    await solvesAgain(ide);
    await ide.findings.getByText("No errors or warnings.").waitFor();
    await ide.button("Dismiss").first().click();
    await ide.button("Dismiss").click();
  }
  ide.errors = ide.errors.filter((error) => !error.includes("WebAssembly.Memory"));
});

pageTest("a worker that does not obey Stop is ended", async (open) => {
  const ide = await open();
  await startEndlessSearch(ide);
  const hang = () => {
    if (!self.name.startsWith("search")) return;
    setTimeout(() => {
      for (;;);
    });
  };
  for (const worker of ide.page.workers()) await worker.evaluate(hang);
  const closed = Promise.race(ide.page.workers().map((worker) => worker.waitForEvent("close")));
  await ide.button("Stop").click();
  await ide.outcome(/^Stopped/);
  await closed;
  await solvesAgain(ide);
});

pageTest("a plan file is validated and shown, and Improve shortens it", async (open) => {
  const ide = await open();
  await ide.openFiles({ "two-ways.anml": fixture("two-ways.anml") });
  await ide.pickFiles({ "wrong.plan": "0: (stroll) [9]" });
  await ide.notices.getByText("“wrong.plan” is not a valid plan").waitFor();
  await ide.pickFiles({ "slow.plan": "0: (stroll) [10]" });
  await ide.outcome(/^Solved by the plan file: 1 action, makespan 10/);

  await ide.button("Improve").click();
  await ide.outcome(/^Solved: 1 action, makespan 2, valid, proven optimal makespan/);
  assert.deepEqual(await ide.download(() => ide.choose("Export", "Plan as text")), {
    name: "two-ways.plan.txt",
    text: "0: (dash) [2]\n",
  });
  const { text } = await ide.download(() => ide.choose("Export", "Plan as CSV"));
  assert.match(text, /^id,start,end,.*\r\n0,0,2,2,dash,,,\r\n$/);
});

pageTest("Improve charts its progress, and what was selected stays selected", async (open) => {
  const ide = await open();
  await showErrands(ide, 8);
  const picked = "serve(moss, d1, garden)";
  await ide.page.mouse.click(...(await centreOf(ide, picked)));
  await ide.button("Table").click();
  await ide.button("Improve").click();
  const chart = ide.page.getByRole("figure", { name: /best plan and the bound/ });
  await chart.getByText(/^makespan \d+, was 76$/).waitFor();
  await chart.getByText(/^at least \d+$/).waitFor();
  await ide.button("Stop").click();
  await ide.outcome(/^Stopped, keeping the best plan.*at least/);
  await eventually(async () => {
    assert.ok((await ide.page.locator("tbody tr").count()) < 40);
    assert.deepEqual(await ide.page.locator("tr[aria-current] th").allTextContents(), [picked]);
  });
  await assertAccessible(ide, ".improvement");
  await ide.button("Close the chart").click();
  await chart.waitFor({ state: "detached" });
});

pageTest("the objective is the problem's metric, unless the options name another", async (open) => {
  const ide = await open();
  const text = fixture("two-ways.anml").replace(/(dash\(\) \{)/, "$1 ::(cost(7));");
  await ide.openFiles({ "fares.anml": text });
  await ide.solve(/makespan 10, cost 0, valid, proven optimal cost/);
  await ide.setOption("Objective", "Makespan");
  await ide.solve(/makespan 2, cost 7, valid, proven optimal makespan/);
});

pageTest("the options decide what a plan must guarantee", async (open) => {
  const ide = await open("#example=breakfast");
  await ide.setOption("Uncertain durations", "Dynamically controllable");
  await ide.solve(/^Solved.*dynamically controllable/);
});
