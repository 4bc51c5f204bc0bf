import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { assertAccessible, pageTest } from "./harness.mjs";

const sample = (name) => readFileSync(new URL(`../samples/${name}`, import.meta.url), "utf8");

pageTest("a slip is warned of, followed to its cause, and mended with one click", async (open) => {
  const ide = await open();
  await ide.openFiles({
    "kiln.domain.pddl": sample("kiln.domain.pddl").replace(" (at end (hands-free))", ""),
    "kiln.problem.pddl": sample("kiln.problem.pddl").replace("(cold) ", ""),
  });
  await ide.findings.getByText(/cold.* never holds/).waitFor();
  await ide.tab("kiln.problem.pddl").click();
  await ide.replaceText(sample("kiln.problem.pddl"));
  await ide.findings.getByText("No errors or warnings.").waitFor();
  await ide.solve(/^No plan/);
  await ide.button("Explain why").click();
  const first = ide.page.locator(".suggestion").first();
  await first.getByText("(at end (hands-free))").waitFor();
  await assertAccessible(ide);

  await first.getByRole("button", { name: "Apply and solve" }).click();
  assert.match(await ide.outcome(/^Solved/), /makespan 14\.25/);
  assert.match(await ide.text(), /\(at end \(glazed \?p\)\) \(at end \(hands-free\)\)/);
});

pageTest("each link of a chain leads to its place, and an outdated edit waits", async (open) => {
  const ide = await open();
  await ide.openFiles({
    "kiln.domain.pddl": sample("kiln.domain.pddl"),
    "kiln.problem.pddl": sample("kiln.problem.pddl").replace("(= (firing-time bowl) 4.25)", ""),
  });
  await ide.solve(/^No plan/);
  await ide.button("Explain why").click();
  const apply = ide.button("Apply and solve").first();
  await apply.waitFor();
  const link = ide.page.getByRole("listitem").filter({ hasText: "would give that" });
  await link.getByRole("button").click();
  assert.match(await ide.page.locator(".cm-activeLine").textContent(), /:duration .*firing-time/);
  await ide.prepend("; changed\n");
  await apply.and(ide.page.locator(":disabled")).waitFor();
});

pageTest("the FAPE dialect gets the same warnings, without a key being pressed", async (open) => {
  const ide = await open();
  const text = "predicate lit(); [start] lit := false; [end] lit == true;";
  await ide.openFiles({ "dark.anml": text });
  await ide.findings.getByText(/never holds, so no plan exists/).waitFor();
});
