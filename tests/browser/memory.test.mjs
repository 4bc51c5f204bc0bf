// Large searches. A test grows a worker's memory from outside, in place of searching for minutes.

import assert from "node:assert/strict";
import { launchChromium } from "./browsers.mjs";
import { centreOf, showErrands } from "./drawing.mjs";
import { eventually, fixture, testsIn } from "./harness.mjs";

/** All that this browser gives a module, in MB. It is less than the limit of a search. */
const SCARCE = 400;
const scarceTest = testsIn(() => launchChromium(`--js-flags=--wasm-max-mem-pages=${SCARCE * 16}`));
const ampleTest = testsIn(launchChromium);

/** Has each worker keep its module's memory where a test can reach it. */
const script = () => {
  const prelude = `WebAssembly.Instance = class extends WebAssembly.Instance {
    constructor(...args) { super(...args); self.memory = this.exports.memory; } };`;
  window.Worker = class extends Worker {
    constructor(url, options) {
      const module = (text) => URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
      super(module(`import "${module(prelude)}"; import "${url}";`), options);
    }
  };
};

const megabytes = (worker) => worker.evaluate(() => self.memory.buffer.byteLength / 2 ** 20);

const grow = (worker, size) =>
  worker.evaluate((size) => void memory.grow(size * 16 - memory.buffer.byteLength / 2 ** 16), size);

function lane(ide, index) {
  return eventually(async () => {
    for (const worker of ide.page.workers()) {
      const name = await worker.evaluate(() => self.memory && self.name);
      if (name === `search ${index}`) return worker;
    }
    assert.fail(`there is no worker for lane ${index}`);
  });
}

const isReplaced = (ide, worker) =>
  eventually(() => assert.ok(!ide.page.workers().includes(worker)));

async function startEndlessSearch(ide) {
  await ide.openFiles({ "endless.anml": fixture("endless.anml") });
  await ide.setOption("Workers", "2");
  await ide.button("Solve").click();
  await ide.page.getByText(/^[1-9][\d,]+ nodes/).waitFor();
  return [await lane(ide, 0), await lane(ide, 1)];
}

/** The trap that follows a refused allocation reaches the console. */
function forgiveTraps(ide) {
  ide.errors = ide.errors.filter((error) => !error.includes("unreachable"));
}

ampleTest("the limit is on real memory, and ends one worker at a time", async (open) => {
  const ide = await open("", { script });
  const [first, second] = await startEndlessSearch(ide);
  await grow(first, 1025);
  await isReplaced(ide, first);
  assert.equal(await ide.status.textContent(), "Searching…");
  const shown = async () =>
    Number((await ide.page.locator(".counters").textContent()).match(/(\d+) MB/)[1]);
  assert.ok((await shown()) < 1025, "memory that was given back is still counted");

  await grow(second, 1025);
  await ide.outcome(/^Stopped: the memory limit was reached/);
  await isReplaced(ide, second);
  await ide.button("See what it kept failing on").click();
  await ide.page.locator(".sheet li").first().waitFor();
});

scarceTest("a worker that is refused memory leaves the others to answer", async (open) => {
  const ide = await open("", { script });
  await showErrands(ide, 30);
  await ide.setOption("Workers", "2");
  const first = await lane(ide, 0);
  await grow(first, SCARCE);
  await ide.solve(/^Solved: \d+ actions/);
  await isReplaced(ide, first);
  await ide.tab("Text").click();
  await ide.page.getByText("(serve").waitFor();

  for (const worker of await startEndlessSearch(ide)) await grow(worker, SCARCE);
  await ide.outcome(/^Stopped: the browser had no more memory to give. A plan may still exist/);
  assert.equal(await ide.notices.textContent(), "");
  forgiveTraps(ide);
});

ampleTest("a large search gives its memory back, and its plan stays on show", async (open) => {
  const ide = await open("", { script });
  await showErrands(ide, 8);
  await ide.button("Improve").click();
  await ide.outcome(/^Improving/);
  const large = await lane(ide, 0);
  await grow(large, 300);
  await ide.button("Stop").click();
  const [, makespan] = (await ide.outcome(/^Stopped, keeping/)).match(/makespan (\d+)/);
  await isReplaced(ide, large);
  await ide.tab("Timelines").click();
  await centreOf(ide, "d0.place");
  await ide.button("Simulate").click();
  await ide.page.getByRole("slider", { name: "Time" }).waitFor();
  const { text } = await ide.download(() => ide.choose("Export", "Plan as JSON"));
  assert.equal(JSON.parse(text).makespan, Number(makespan));
  assert.ok((await megabytes(await lane(ide, 0))) < 100);
});

ampleTest("a large search that is paused lives on until stepping ends", async (open) => {
  const ide = await open("", { script });
  const [first, second] = await startEndlessSearch(ide);
  for (const worker of [first, second]) await grow(worker, 300);
  await ide.button("Pause").click();
  await isReplaced(ide, second);
  await ide.outcome(/^(Step|Node) \d+/);
  assert.ok((await megabytes(first)) >= 300);
  await ide.choose("Examples", "Teatime");
  await isReplaced(ide, first);
  await ide.solve(/^Solved/);
});
