import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { assertAccessible, eventually, pageTest } from "./harness.mjs";

const ROOMS = `(define (domain rooms) (:predicates (in ?r) (door ?a ?b) (lit ?r))
  (:action go :parameters (?a ?b)
    :precondition (and (in ?a)
                       (door ?a ?b))
    :effect (and (not (in ?a)) (in ?b)))
  (:action light :parameters (?r) :precondition (in ?r) :effect (lit ?r)))
(define (problem p) (:domain rooms) (:objects hall den pit)
  (:init (in hall) (door hall den) (door den hall) (door hall pit))
  (:goal (and (lit den) (in hall))))`;

async function tryOut(ide, files = { "rooms.pddl": ROOMS }) {
  await ide.openFiles(files);
  await ide.tab("Try").click();
  return {
    plan: ide.page.getByRole("textbox", { name: "Your plan" }),
    actions: ide.page.getByRole("region", { name: "Actions" }),
    state: ide.page.getByRole("region", { name: /^State/ }),
    says: (words) => ide.page.locator(".verdict").getByText(words).waitFor(),
  };
}

pageTest("actions are clicked, undone, questioned and finished by the planner", async (open) => {
  const ide = await open();
  const { plan, actions, state, says } = await tryOut(ide);
  await ide.button("(go hall pit)").click();
  await state.getByText("(in pit)").waitFor();
  await ide.button("Finish from here").click();
  await says("No plan goes on from here");
  await ide.button("Undo").click();
  await ide.button("(light hall)").click();
  await actions.getByRole("searchbox").fill("go den pit");
  await actions.getByRole("listitem").filter({ hasText: "needs (door den pit)" }).waitFor();
  await assertAccessible(ide, ".try");
  await actions.getByRole("button", { name: "line 4" }).click();
  await ide.page.locator(".cm-activeLine").getByText("door").waitFor();
  await ide.button("Finish from here").click();
  await ide.outcome(/^Solved by your plan: 4 actions/);
  assert.match(await plan.inputValue(), /^\(light hall\)\n\(go hall den\)/);
  await ide.button("Undo").click();
  await ide.outcome(/^Ready/);
  assert.equal(await plan.inputValue(), "(light hall)\n");
});

pageTest("a plan that fails never leaves an earlier result on show", async (open) => {
  const ide = await open();
  const { plan, state, says } = await tryOut(ide);
  await ide.solve(/^Solved/);
  await plan.pressSequentially("(go hall den)\n(go den pit)");
  await says("Line 2 fails");
  await state.getByText("(in den)").waitFor();
  await ide.outcome(/^Ready/);

  await ide.solve(/^Solved/);
  await ide.pickFiles({ "wrong.plan": "(light den)" });
  await ide.outcome(/^Ready/);
  await ide.button("Open it in Try").click();
  await says("Line 1 fails");
});

pageTest(
  "the verdict follows the text of the problem, and a link carries the plan",
  async (open) => {
    const ide = await open();
    const { plan, says } = await tryOut(ide);
    await plan.fill("(go hall den)\n(light den)\n(go den hall)");
    await ide.outcome(/^Solved by your plan/);
    await ide.replaceText(ROOMS.replace("(door den hall)", ""));
    await says("Line 3 fails");
    await ide.outcome(/^Ready/);
    const other = await open(await ide.share());
    await other.page.getByText("Line 3 fails").waitFor();
  },
);

pageTest("time passes by waiting, and tasks are left to the planner", async (open) => {
  const ide = await open("#example=milk");
  await ide.tab("Try").click();
  await ide.button(/^drive\(van, dairy, hill\)/).click();
  await ide.button(/^Wait until 6/).click();
  await ide.page
    .getByRole("region", { name: "State at time 6" })
    .getByText("van.at == hill")
    .waitFor();
  await ide.button("Finish from here").click();
  await ide.outcome(/^Solved by your plan/);

  const names = ["laundry.domain.hddl", "laundry.problem.hddl"];
  const read = (name) => [name, readFileSync(new URL(`../samples/${name}`, import.meta.url))];
  const { plan } = await tryOut(ide, Object.fromEntries(names.map(read)));
  await ide.button("(hang wool porch)").click();
  await ide.button("Finish from here").click();
  await eventually(async () => assert.match(await plan.inputValue(), /^==>\n0 hang wool porch/));
});
