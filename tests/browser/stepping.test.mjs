import assert from "node:assert/strict";
import { assertAccessible, eventually, fixture, pageTest } from "./harness.mjs";
import { Learner } from "./learner.mjs";

async function stepping(open, where, options) {
  const ide = await open(where, options);
  const learner = new Learner(ide);
  await learner.press("Step");
  return { ide, learner };
}

pageTest("Step, Back, the slider and the tree all lead to the same steps", async (open) => {
  const { ide, learner } = await stepping(open, "#example=teatime", { colorScheme: "dark" });
  const told = [await learner.story.textContent()];
  assert.match(told[0], /Step 0.*2 open goals/);
  for (let step = 1; step <= 3; step++) {
    await learner.press("Step");
    told.push(await learner.story.textContent());
  }
  assert.match(told[2], /The planner picks .* because .* resolver \d of \d/);
  await learner.press("Back");
  assert.equal(await learner.story.textContent(), told[2]);
  await learner.press("Plan");
  await ide.outcome(/^Solved/);
  await ide.page.getByRole("slider", { name: "History" }).fill("3");
  await learner.rest();
  assert.equal(await learner.story.textContent(), told[3]);
  await assertAccessible(ide);
  await learner.tree.locator('[data-node="0"]').click();
  await learner.rest();
  assert.equal(await learner.story.textContent(), told[1]);
  await ide.page.keyboard.press("ArrowRight");
  await learner.story
    .getByText(/node 1\b/i)
    .first()
    .waitFor();
});

pageTest("playing pauses at a breakpoint, and then goes on to the plan", async (open) => {
  const { ide, learner } = await stepping(open, "#example=teatime");
  await ide.tab("teatime.dom.anml").click();
  await ide.editor.getByText("take", { exact: true }).click();
  await ide.page.keyboard.press("F9");
  await ide.page.getByLabel("Pace").selectOption("Fastest");
  await ide.button("Play steps").click();
  await learner.flaws.getByText("Paused at a breakpoint").waitFor();
  assert.match(await learner.story.textContent(), /add a new action take\(/);
  await ide.page.locator(".cm-breakpoint").click();
  await ide.button("Play steps").click();
  await ide.outcome(/^Solved/);
});

pageTest("a link to a step opens on the same partial plan in a fresh profile", async (open) => {
  const { ide, learner } = await stepping(open, "#example=islands");
  await learner.press("Step");
  await learner.flaws.locator(".resolver").last().hover();
  await learner.story.getByText("Preview").waitFor();
  await learner.flaws.locator(".resolver").last().click();
  await learner.story.getByText("You pick").waitFor();
  const reader = new Learner(await open(await ide.share()));
  await reader.story.getByText("The link picks").waitFor();
  const flaws = (who) => who.flaws.locator(".flaw").allTextContents();
  assert.deepEqual(await flaws(reader), await flaws(learner));
  await reader.press("Hint");
  assert.match(await reader.flaws.textContent(), /Hint: /);
});

pageTest("a frozen link to a step still opens", async (open) => {
  const ide = await open(fixture("step-link-1.txt").trim());
  const learner = new Learner(ide);
  await learner.story.getByText("The link picks").waitFor();
  assert.match(await learner.flaws.textContent(), /power == true of use_toaster\(\)/);
  await learner.press("Hand over");
  await ide.outcome(/^Solved/);
});

pageTest("an endless search can be paused, and gives a hint after a limit", async (open) => {
  const ide = await open();
  const learner = new Learner(ide);
  await ide.openFiles({ "crowded.anml": fixture("crowded.anml") });
  await ide.button("Solve").click();
  await eventually(async () => {
    assert.match(await ide.page.locator(".counters").textContent(), /^(\d{3}|\d+,\d+).* nodes/);
  });
  await learner.press("Pause");
  assert.match(await learner.story.textContent(), /^Step \d+/);
  await ide.setOption("Node limit", 300);
  await ide.solve(/^Stopped/);
  await ide.button("See what it kept failing on").click();
  await ide.page.getByText("This is a hint, not a proof").waitFor();
  assert.match(await ide.page.locator(".sheet").textContent(), /unused\(m\) == true/);
});

pageTest("the page says why there is no plan, and why an action is in one", async (open) => {
  const ide = await open("#example=late-tea");
  const sheet = ide.page.locator(".sheet");
  await ide.solve(/^No plan/);
  await ide.button("Explain why").click();
  await sheet.getByText("The nearest repair").waitFor();
  assert.match(await sheet.textContent(), /teapot\.place == garden.*proven minimal.*12/);
  await sheet.getByRole("button", { name: "line 23" }).first().click();
  assert.match(await ide.page.locator(".cm-activeLine").textContent(), /^\[10\] teapot/);
  await assertAccessible(ide);
  await ide.replaceText((await ide.text()).replace("[10]", "[12]"));
  await ide.solve(/^Solved/);
  await sheet.getByLabel("Action").selectOption("serve(pip, teapot, garden)");
  await sheet.getByText("teapot.place == garden").first().waitFor();
});
