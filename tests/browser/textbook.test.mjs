// Plan space as the textbooks draw it, and the room that the page gives a picture.

import assert from "node:assert/strict";
import { assertAccessible, eventually, pageTest } from "./harness.mjs";
import { Learner } from "./learner.mjs";

const PLAN = [
  "(unstack c a)",
  "(put-down c)",
  "(pick-up b)",
  "(stack b c)",
  "(pick-up a)",
  "(stack a b)",
];

/** Each open precondition in turn, and part of the resolver to take. */
const SUPPORT = [
  ["The goal (on a b)", "new action (stack a b)"],
  ["The goal (on b c)", "new action (stack b c)"],
  ["(holding b) of (stack b c)", "new action (pick-up b)"],
  ["(clear b) of (pick-up b)", "initial value"],
  ["(holding a) of (stack a b)", "new action (pick-up a)"],
  ["(clear a) of (pick-up a)", "new action (unstack"],
  ["(on ?x", "initial value"],
  ["(clear c) of (unstack c a)", "initial value"],
  ["(handempty) of (unstack c a)", "initial value"],
  ["(handempty) of (pick-up b)", "new action (put-down"],
  ["(holding ?x", "of (unstack c a)"],
  ["(clear c) of (stack b c)", "of (put-down c)"],
  ["(handempty) of (pick-up a)", "of (stack b c)"],
  ["(clear b) of (stack a b)", "of (stack b c)"],
  ["(ontable a) of (pick-up a)", "initial value"],
  ["(ontable b) of (pick-up b)", "initial value"],
];

async function sussman(open, options) {
  const ide = await open("#example=sussman", options);
  const learner = new Learner(ide);
  await learner.press("Step");
  const graph = ide.page.getByRole("group", { name: "Flaws on the graph" });
  const menu = graph.getByRole("dialog");
  const flaw = (name) => graph.getByRole("button", { name }).first();
  return { ide, learner, graph, menu, flaw };
}

pageTest("the Sussman anomaly is solved by hand on the graph", async (open) => {
  const { ide, learner, menu, flaw } = await sussman(open);
  await learner.press("Maximise the view");
  const resolve = async (name, resolver) => {
    await flaw(name).click();
    await menu.getByRole("button", { name: resolver }).click();
    await menu.waitFor({ state: "detached" });
    await learner.rest();
  };
  await resolve(...SUPPORT[0]);
  await resolve(...SUPPORT[1]);
  await resolve(...SUPPORT[2]);
  await resolve(...SUPPORT[3]);

  await flaw("The threat that (stack a b) undoes (clear b) between Start and (pick-up b)").click();
  await menu.getByText("Demotion is not possible: nothing comes before Start.").waitFor();
  await assertAccessible(ide);
  await menu
    .getByRole("button", { name: "Promotion, which puts (stack a b) after (pick-up b)" })
    .click();
  await menu.waitFor({ state: "detached" });

  // The rest is done by keyboard, which also brings each flaw into view.
  const type = async (name, resolver) => {
    await flaw(name).press("Enter");
    await menu.getByRole("button", { name: resolver }).press("Enter");
    await menu.waitFor({ state: "detached" });
    await learner.rest();
  };
  for (const choice of SUPPORT.slice(4)) await type(...choice);
  while (!/^Solved/.test(await ide.status.textContent())) {
    const name = await flaw("The threat").getAttribute("aria-label");
    const [, step, consumer] = name.match(/that (\(.*?\)) undoes .* and (.*)$/);
    const isLate = PLAN.indexOf(step) > PLAN.indexOf(consumer) && consumer !== "Finish";
    await type(name, isLate ? "Promotion" : "Demotion");
  }
  await ide.outcome(/^Solved.* 6 actions/);
  const orders = ide.page.getByRole("list", { name: "Linearisations" }).getByRole("listitem");
  assert.deepEqual(
    (await orders.allTextContents()).map((it) => it.trim()),
    [PLAN.join(" ")],
  );
});

pageTest(
  "the graph's menu opens and closes by keyboard, and a link opens the same step",
  async (open) => {
    const { ide, learner, menu, flaw } = await sussman(open);
    await flaw("(on b c)").press("Enter");
    await menu.press("Escape");
    await eventually(async () =>
      assert.ok(await flaw("(on b c)").evaluate((it) => it === document.activeElement)),
    );
    await ide.page.keyboard.press("Enter");
    await eventually(async () =>
      assert.ok(await menu.evaluate((it) => it === document.activeElement)),
    );
    await ide.page.keyboard.press("Tab");
    await ide.page.keyboard.press("Enter");
    await learner.story.getByText("You pick").waitFor();

    const reader = await open(await ide.share());
    await reader.page
      .getByRole("button", { name: "The precondition (holding b) of (stack b c)", exact: true })
      .waitFor();
  },
);

pageTest(
  "on a short screen the picture keeps half the height, and can have all the width",
  async (open) => {
    const ide = await open("#example=teatime", { viewport: { width: 1366, height: 680 } });
    const learner = new Learner(ide);
    await learner.follow([{ press: "Step" }, { press: "Step" }, { press: "Step" }]);
    const picture = () => ide.page.getByRole("application", { name: "Gantt chart" }).boundingBox();
    assert.ok((await picture()).height >= 340);
    const [list, pick] = await Promise.all(
      [learner.flaws, learner.flaws.locator(".flaw[aria-expanded=true]")].map((it) =>
        it.boundingBox(),
      ),
    );
    assert.ok(pick.y >= list.y - 1 && pick.y + pick.height <= list.y + list.height + 1);
    await learner.press("Maximise the view");
    assert.equal((await picture()).width, 1366);
    await learner.press("Maximise the view");
    await ide.editor.waitFor();
  },
);

pageTest("messages show code as code", async (open) => {
  const ide = await open();
  await ide.prepend("instance Nothing here;\n");
  await ide.findings.locator("code", { hasText: "Nothing" }).first().waitFor();
  await ide.solve();
  await ide.status.locator("code").first().waitFor();
  await ide.page.locator(".cm-lintRange-error").first().hover();
  await ide.page.locator(".cm-diagnostic code").first().waitFor();
  assert.doesNotMatch(await ide.page.locator("body").innerText(), /`Nothing`/);
});
