// Every lesson is followed to its end, by the solutions in its own file.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { assertAccessible, eventually, pageTest } from "./harness.mjs";
import { Learner } from "./learner.mjs";

const read = (name) => JSON.parse(readFileSync(`assets/lessons/${name}.json`, "utf8"));

pageTest("the whole course can be done, and no page passes before its task is", async (open) => {
  const ide = await open();
  const learner = new Learner(ide);
  const index = read("index");
  await ide.choose("Lessons", `1. ${index[0].title}`);
  for (const { id, title } of index) {
    await learner.lesson.getByRole("heading", { name: title }).waitFor();
    for (const [number, page] of read(id).pages.entries()) {
      const place = `${id}, page ${number + 1}`;
      assert.match(await learner.check(), /^Not yet/, place);
      await learner.follow(page.solution);
      for (const [at, { wrong }] of (page.choices ?? []).entries()) {
        if (wrong) assert.match(await learner.reply(at), /^Not yet/, place);
      }
      const right = page.choices?.findIndex((choice) => !choice.wrong);
      const answer = () => (page.choices ? learner.reply(right) : learner.check());
      await eventually(async () => assert.match(await answer(), /^Right/, place));
      if (id === "deadlines" && number === 0) await assertAccessible(ide);
      await learner.goOn();
    }
  }
  await learner.lesson.waitFor({ state: "detached" });
  await ide.button("Lessons").click();
  await ide.page.getByText(`${index.length}. ${index.at(-1).title} ✓`).waitFor();
});

pageTest("a valid plan that is not the one asked for is refused", async (open) => {
  const ide = await open();
  const learner = new Learner(ide);
  await ide.choose("Lessons", "3. Threats");
  await learner.lesson.waitFor();
  await learner.follow([{ press: "Step" }, { press: "Step" }]);
  await learner.reply(2);
  await learner.goOn();
  await learner.follow([{ resolver: "Put the effect `oven := hot`" }]);
  await ide.outcome(/^Solved/);
  assert.match(await learner.check(), /^Not yet\. Here the bread comes first/);
});

pageTest("on a phone, a lesson takes turns with the steps and the views", async (open) => {
  const ide = await open("", { viewport: { width: 390, height: 800 } });
  const learner = new Learner(ide);
  await ide.choose("Lessons", "3. Threats");
  await learner.lesson.waitFor();
  await learner.follow([{ press: "Step" }, { press: "Step" }]);
  await learner.flaws.getByText("Threat ·").waitFor();
  await learner.lesson.waitFor({ state: "hidden" });

  await learner.follow([{ press: "Results" }, { press: "Back" }, { press: "Step" }]);
  assert.ok(await ide.tab("Timelines").isVisible());
  await learner.press("Lesson");
  assert.match(await learner.reply(2), /^Right/);
  await learner.press("Close the lesson");
  await ide.editor.waitFor();
});
