import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { centreOf, texts } from "./drawing.mjs";
import { almanac, eventually, pageTest } from "./harness.mjs";

const sample = (name) => readFileSync(new URL(`../samples/${name}`, import.meta.url));
const samples = (...names) => Object.fromEntries(names.map((name) => [name, sample(name)]));

pageTest("PDDL, HDDL and the event dialect are solved, in their own units", async (open) => {
  const ide = await open();
  await ide.openFiles(samples("kiln.domain.pddl", "kiln.problem.pddl"));
  assert.match(await ide.solve(/^Solved/), /makespan 14\.25/);
  await ide.openFiles(samples("laundry.domain.hddl", "laundry.problem.hddl"));
  assert.match(await ide.solve(/^Solved/), /^Solved: 5 actions/);
  await ide.openFiles(samples("lock.anml"));
  assert.match(await ide.solve(/^Solved/), /2 actions, makespan 4\.01/);
});

pageTest("the limits of compilation refuse without ending the worker", async (open) => {
  const ide = await open();
  const nested = `${"when f {".repeat(500)} f := true; ${"};".repeat(500)}`;
  await ide.openFiles({ "deep.anml": `fluent boolean f := true; action a() { ${nested} };` });
  await ide.findings.getByText("levels of nesting").first().waitFor();
  const objects = Array.from({ length: 100 }, (_, index) => `o${index}`).join(" ");
  const wide = `(define (domain d) (:predicates (p ?x)) (:action a :parameters (?x) :effect (p ?x)))
    (define (problem p) (:domain d) (:objects ${objects}) (:goal (forall (?a ?b ?c ?d) (p ?a))))`;
  await ide.openFiles({ "wide.pddl": wide });
  await ide.findings.getByText("No errors or warnings.").waitFor();
  await ide.solve(/^Stopped: no search that was tried can take.*instances of quantified formulas/);
  await ide.button("See what it kept failing on").click();
  await ide.page.getByText("Plan-space search cannot take this problem").waitFor();
});

/** Lamps in a row, of which a switch flips two neighbours, so an even number are lit. */
function lamps(count) {
  const names = Array.from({ length: count }, (_, index) => `l${index}`);
  const flip = (lamp) =>
    `(when (lit ${lamp}) (not (lit ${lamp}))) (when (not (lit ${lamp})) (lit ${lamp}))`;
  const wires = names.slice(1).map((name, index) => `(wired l${index} ${name})`);
  const goals = names.map((name, index) => (index === 0 ? `(lit ${name})` : `(not (lit ${name}))`));
  return `(define (domain d) (:predicates (lit ?x) (wired ?x ?y))
    (:action flip :parameters (?x ?y) :precondition (wired ?x ?y) :effect (and ${flip("?x")} ${flip("?y")})))
    (define (problem p) (:domain d) (:objects ${names.join(" ")})
    (:init ${wires.join(" ")}) (:goal (and ${goals.join(" ")})))`;
}

pageTest("a small space is proven empty, and a large one reports its goals", async (open) => {
  const ide = await open();
  await ide.openFiles({ "few.pddl": lamps(10) });
  await ide.solve(/^No plan exists/);
  await ide.openFiles({ "many.pddl": lamps(40) });
  await ide.setOption("Time limit", 2);
  await ide.solve(/^Stopped: the time limit/);
  await ide.page.getByText("Reached together, 39 of 40").waitFor();
});

pageTest("PDDL is drawn and simulated in its own atoms", async (open) => {
  const ide = await open();
  await ide.openFiles(samples("dairy.domain.pddl", "dairy.problem.pddl"));
  await ide.solve(/^Solved/);
  await ide.tab("Timelines").click();
  await centreOf(ide, "(aboard cream)");
  assert.deepEqual(
    (await texts(ide)).filter((text) => /\/|==|none/.test(text)),
    [],
  );
  await ide.button("Simulate").click();
  const world = ide.page.getByRole("region", { name: "State of the world", exact: true });
  const aboard = world.getByRole("row", { name: "(aboard cream)" }).getByRole("cell");
  await eventually(async () => assert.equal(await aboard.textContent(), "false"));
  await ide.page.getByRole("slider", { name: "Time" }).fill("300");
  await eventually(async () => assert.equal(await aboard.textContent(), "true"));
});

pageTest("a hierarchical plan opens as the command line prints it", async (open) => {
  const ide = await open();
  const names = ["post.domain.hddl", "post.problem.hddl"];
  await ide.openFiles(samples(...names));
  const printed = almanac("solve", ...names.map((name) => `tests/samples/${name}`));
  await ide.pickFiles({ "post.plan": printed });
  await ide.outcome(/^Solved by the plan file: 6 actions/);
});

pageTest("a language chosen under Options overrides the guess", async (open) => {
  const ide = await open();
  await ide.findings.getByText("No errors or warnings.").waitFor();
  await ide.setOption("Language", "PDDL");
  await ide.tab(/^Problems \(/).waitFor();
  await ide.solve(/^Cannot search/);
  await ide.setOption("Language", "Detect");
  await ide.findings.getByText("ANML, FAPE dialect").waitFor();
  await ide.solve(/^Solved/);
});
