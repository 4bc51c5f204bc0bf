// Measures the page. After `./run build`:
//
//   node tests/browser/benchmark.mjs [size] [start] [diagnostics] [typing] [stop] [pan] [gallery]
//                                    [stepping] [tree] [speed]
//
// `speed` compares Chromium with the command line on an endless search, or on the problem files
// named after it, which must be too hard for Solve to go on improving its first plan.
// Times are taken inside the page, from the input event's own time stamp.

import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { serve } from "../../scripts/serve.mjs";
import { launchChromium } from "./browsers.mjs";
import { label, showErrands, stage } from "./drawing.mjs";
import { GALLERY, Ide } from "./ide.mjs";

const SITE = process.env.ALMANAC_SITE ?? "dist";
const CLI = process.env.ALMANAC_CLI ?? "target/release/almanac";
const ENDLESS = "tests/fixtures/endless.anml";
/** How long a visitor looks at a new page before the first click. The planner loads meanwhile. */
const READING_MS = 1000;

const server = await serve(SITE);
const browser = await launchChromium();

/** Runs in the page before anything else, and notes when things happen. */
function instrument() {
  const now = () => performance.now();
  window.marks = { frames: [], tasks: [] };
  for (const type of ["click", "keydown", "pointermove"]) {
    const note = ({ timeStamp }) => {
      marks.input = timeStamp;
      requestAnimationFrame(() => setTimeout(() => marks.frames.push(now() - timeStamp)));
    };
    addEventListener(type, note, true);
  }
  new PerformanceObserver((list) => {
    marks.tasks.push(...list.getEntries().map((task) => task.duration));
  }).observe({ type: "longtask" });
  new MutationObserver((changes) => {
    const touched = (selector) =>
      changes.some(({ target }) => (target.parentElement ?? target).closest?.(selector));
    if (document.querySelector(".cm-line")) marks.editor ??= now();
    if (document.querySelector(".syntax-keyword")) marks.colours ??= now();
    if (touched("[role=status]")) marks.status = now();
    if (touched(".findings")) marks.findings = now();
    if (touched(".stepper")) marks.stepper = now();
    if (touched(".results")) marks.results = now();
  }).observe(document, { subtree: true, childList: true, characterData: true });
  window.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      this.addEventListener("message", ({ data }) => {
        if (data[0] === 0) marks.ended = now(); // The last news of a search is its end.
      });
    }
  };
}

async function withPage(where, measure) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 } });
  await context.addInitScript(instrument);
  const ide = await new Ide(await context.newPage()).goto(server.url + where);
  await ide.page.waitForFunction(() => marks.colours);
  return measure(ide).finally(() => context.close());
}

const since = (ide, mark) => ide.page.evaluate((mark) => marks[mark] - marks.input, mark);
const settle = (ide, milliseconds = 300) => ide.page.waitForTimeout(milliseconds);
const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];

async function repeat(count, measure) {
  const results = [];
  while (results.length < count) results.push(await measure(results.length));
  return results;
}

function report(what, times) {
  const [middle, worst] = [median(times), Math.max(...times)].map((time) => time.toFixed(1));
  const slow = times.filter((time) => time > 50).length;
  const share = `${slow} of ${times.length} over 50 ms`;
  console.log(`${what}: median ${middle} ms, worst ${worst} ms; ${share}`);
}

async function reportTyping(what, ide) {
  await ide.prepend("// ");
  await settle(ide);
  await ide.page.evaluate(() => Object.assign(marks, { frames: [], tasks: [] }));
  await ide.page.keyboard.type("the quick brown fox jumps over the lazy dog", { delay: 80 });
  await settle(ide, 1500);
  const { frames, tasks } = await ide.page.evaluate(() => marks);
  report(`key to frame, ${what}`, frames);
  console.log(`  tasks over 50 ms, saving included: ${tasks.join(", ") || "none"}`);
}

async function reportPanning(what, ide) {
  const { page } = ide;
  const { x, y, width, height } = await stage(ide).boundingBox();
  await page.mouse.move(x + width - 30, y + height - 60);
  await settle(ide, 150);
  await page.evaluate(() => Object.assign(marks, { frames: [], tasks: [] }));
  await page.mouse.down();
  await page.mouse.move(x + width - 330, y + height - 360, { steps: 30 });
  await page.mouse.up();
  await settle(ide, 150);
  const { frames, tasks } = await page.evaluate(() => marks);
  report(`move to frame, ${what}`, frames);
  console.log(`  tasks over 50 ms: ${tasks.join(", ") || "none"}`);
}

/** A problem and its domain, in which each stage of eight lines needs the one before. */
function manyPddlActions(count) {
  const stages = Array.from({ length: count }, (_, index) => index + 1);
  const action = (stage) => `
  (:action work${stage}
    :parameters (?p - part ?from ?to - bench)
    :precondition (and (on ?p ?from)
                       (done${stage - 1} ?p))
    :effect (and (not (on ?p ?from))
                 (on ?p ?to)
                 (done${stage} ?p)))`;
  return `(define (problem one) (:domain works) (:objects cog pin - part left right - bench)
  (:init (on cog left) (on pin right) (done0 cog) (done0 pin)) (:goal (done${count} cog)))
(define (domain works) (:types part bench)
  (:predicates (on ?p - part ?b - bench) (done0 ?p - part)
${stages.map((stage) => `    (done${stage} ?p - part)`).join("\n")})${stages.map(action).join("")})`;
}

/** Types a key that makes an error and takes it back, in turn. */
async function reportDiagnostics(what, key, ide) {
  await settle(ide);
  const times = await repeat(20, async (count) => {
    await ide.page.keyboard.press(count % 2 ? "Backspace" : key);
    await ide.tab(count % 2 ? "Problems" : /^Problems \(/).waitFor();
    return since(ide, "findings").finally(() => settle(ide, 100));
  });
  report(`key to diagnostics, ${what}`, times);
}

/** A correct problem of six lines for each of `count` actions. */
function manyActions(count) {
  const action = (n) =>
    `fluent boolean done${n}(Thing t);\naction work${n}(Thing t) {\n  duration := 2;\n` +
    `  [all] done${n}(t) == false :-> true;\n};\n[start] done${n}(a) := false;\n`;
  const actions = Array.from({ length: count }, (_, n) => action(n)).join("");
  return `type Thing;\ninstance Thing a;\n${actions}[end] done0(a) == true;\n`;
}

/** A correct problem whose table of distances has 300 by 300 entries: 2.7 MB. */
function largeTable() {
  const places = Array.from({ length: 300 }, (_, n) => `place${n + 100}`);
  const rows = places.flatMap((a) => places.map((b) => `gap(${a}, ${b}) := 7;\n`));
  const head = `type Place;\ninstance Place ${places.join(", ")};\n`;
  return `${head}constant integer gap(Place a, Place b);\n${rows.join("")}`;
}

async function compareSpeed(path) {
  const flags = ["--node-limit", process.env.NODE_LIMIT ?? "30000"];
  const link = execFileSync(CLI, ["link", path, ...flags], { encoding: "utf8" }).trim();
  const natively = () => {
    const { stdout } = spawnSync(CLI, ["solve", path, ...flags, "--threads", "1", "--json"]);
    return JSON.parse(stdout).stats;
  };
  await withPage(new URL(link).hash, async (ide) => {
    await ide.setOption("Workers", "1");
    const runs = await repeat(3, async () => {
      const { seconds, generated } = natively();
      await ide.solve();
      const counters = await ide.page.locator(".counters").textContent();
      const nodes = Number.parseInt(counters.replaceAll(",", ""), 10);
      if (nodes !== generated) throw new Error(`${nodes} nodes, and ${generated} natively`);
      return [await since(ide, "status"), seconds * 1000, nodes];
    });
    const [page, native, nodes] = [0, 1, 2].map((at) => median(runs.map((run) => run[at])));
    const times = `${page.toFixed(0)} ms over ${native.toFixed(0)} ms`;
    console.log(
      `Chromium over native, ${path}: ${(page / native).toFixed(2)} (${times}, ${nodes} nodes)`,
    );
  });
}

const parts = {
  /** The first load is all that the page asks for until it has coloured and checked the text. */
  async size() {
    const weigh = (what, names) => {
      const files = names.map((name) => readFileSync(join(SITE, name)));
      const total = (pack) => files.reduce((sum, file) => sum + pack(file).length, 0);
      const gzip = total((file) => gzipSync(file, { level: 9 }));
      console.log(`${what}: ${gzip} bytes by gzip, ${total(brotliCompressSync)} by Brotli`);
    };
    const context = await browser.newContext({ serviceWorkers: "block" });
    const asked = new Set();
    context.on("request", (request) => asked.add(request.url().slice(server.url.length)));
    const ide = await new Ide(await context.newPage()).goto(server.url);
    await ide.page.locator(".syntax-keyword").first().waitFor();
    await ide.findings.getByText("No errors or warnings.").waitFor();
    weigh(
      "first load",
      [...asked].map((name) => name || "index.html"),
    );
    await context.close();
    const names = readdirSync(SITE, { recursive: true });
    weigh(
      "whole site",
      names.filter((name) => statSync(join(SITE, name)).isFile()),
    );
  },

  async start() {
    const visits = await repeat(5, () => withPage("", (ide) => ide.page.evaluate(() => marks)));
    for (const mark of ["editor", "colours"]) {
      const times = visits.map((marks) => marks[mark]);
      report(`first visit to ${mark}`, times);
    }
  },

  async diagnostics() {
    await withPage("", async (ide) => {
      await ide.openFiles({ "long.anml": manyActions(333) });
      await ide.prepend("\n");
      await reportDiagnostics("2,000 lines", "?", ide);
    });
    await withPage("", async (ide) => {
      await ide.openFiles({ "long.pddl": manyPddlActions(250) });
      await ide.findings.getByText("No errors or warnings.").waitFor();
      await ide.editor.focus();
      // The key misspells the last variable of the last action.
      await ide.page.keyboard.press("ControlOrMeta+End");
      for (const _ of "))))") await ide.page.keyboard.press("ArrowLeft");
      await reportDiagnostics("2,000 lines of PDDL", "x", ide);
    });
  },

  async typing() {
    await withPage("", async (ide) => {
      await ide.openFiles({ "large.anml": largeTable() });
      await settle(ide, 2500);
      await reportTyping("2.7 MB", ide);
    });
    await withPage("", async (ide) => {
      await ide.openFiles({ "endless.anml": readFileSync(ENDLESS) });
      await ide.button("Solve").click();
      await reportTyping("during a search", ide);
    });
  },

  stop: () =>
    withPage("", async (ide) => {
      await ide.openFiles({ "endless.anml": readFileSync(ENDLESS) });
      const stops = await repeat(8, async () => {
        await ide.button("Solve").click();
        await settle(ide, 500);
        await ide.button("Stop").click();
        await settle(ide);
        return { status: await since(ide, "status"), ended: await since(ide, "ended") };
      });
      const times = (mark) => stops.map((stop) => stop[mark]);
      report("Stop to status", times("status"));
      report("Stop to the last worker's answer", times("ended"));
    }),

  /** A plan of 1,000 actions, as it opens, and from so far that most of it is in view. */
  pan: () =>
    withPage("", async (ide) => {
      await showErrands(ide, 200);
      const landmarks = { Plan: "serve", Timelines: "value", "Causal network": "causal link" };
      for (const [tab, landmark] of Object.entries(landmarks)) {
        await ide.tab(tab).click();
        await label(ide, landmark).waitFor();
        await reportPanning(`${tab}, as it opens`, ide);
        await ide.page.keyboard.type("0+");
        await reportPanning(`${tab}, one step in from Fit`, ide);
      }
    }),

  /** Each run opens the example anew, so no search is repeated on a model already read. */
  gallery: () =>
    withPage("", async (ide) => {
      await settle(ide, READING_MS);
      for (const { id } of GALLERY) {
        const runs = await repeat(3, async (count) => {
          await ide.goto(`${server.url}#example=${id}&run=${count}`);
          await settle(ide, 150);
          await ide.solve();
          await settle(ide, 150);
          return [await since(ide, "status"), await since(ide, "results")];
        });
        const [status, drawn] = [0, 1].map((at) =>
          runs.map((run) => run[at].toFixed(0)).join(", "),
        );
        console.log(`Solve, ${id}: status after ${status} ms; drawn after ${drawn} ms`);
      }
    }),

  /** Every step to the first plan, then jumps to nodes of the tree. */
  stepping: () =>
    withPage("", async (ide) => {
      const drawn = async (act) => {
        await act();
        await settle(ide, 120);
        return Math.max(await since(ide, "stepper"), await since(ide, "results"));
      };
      const jumps = async (count) => {
        const nodes = ide.page.locator("[data-node]");
        const jump = async (n) => nodes.nth((n * 7) % (await nodes.count())).click();
        return repeat(count, (n) => drawn(() => jump(n)));
      };
      const [steps, jumped] = [[], []];
      await settle(ide, READING_MS);
      for (const { id } of GALLERY) {
        await ide.goto(`${server.url}#example=${id}`);
        await settle(ide, 150);
        while (!/^(Solved|No plan)/.test(await ide.status.textContent())) {
          steps.push(await drawn(() => ide.button("Step").click()));
          if (ide.errors.length > 0) throw new Error(ide.errors[0]);
        }
        jumped.push(...(await jumps(4)));
      }
      report("Step to drawn, gallery", steps);
      report("jump to drawn, gallery", jumped);
    }),

  tree: () =>
    withPage("", async (ide) => {
      await ide.openFiles({ "crowded.anml": readFileSync("tests/fixtures/crowded.anml") });
      await ide.setOption("Node limit", 100_000);
      await ide.button("Step").click();
      await ide.button("Plan").click();
      await ide.status.filter({ hasText: /^Stopped/ }).waitFor({ timeout: 0 });
      const times = await repeat(10, async (count) => {
        await ide.page.getByLabel("Go to node").fill(String(1 + count * 9973));
        await ide.page.keyboard.press("Enter");
        await settle(ide);
        return Math.max(await since(ide, "stepper"), await since(ide, "results"));
      });
      report("jump to drawn, 100,000 nodes", times);
    }),

  async speed(paths) {
    for (const path of paths.length > 0 ? paths : [ENDLESS]) await compareSpeed(path);
  },
};

const args = process.argv.slice(2);
const chosen = args.filter((arg) => arg in parts);
try {
  for (const part of chosen.length > 0 ? chosen : Object.keys(parts)) {
    await parts[part](args.filter((arg) => !(arg in parts)));
  }
} finally {
  await browser.close();
  server.close();
}
