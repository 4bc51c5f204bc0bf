import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { address, almanac, assertAccessible, fixture, pageTest } from "./harness.mjs";
import { Learner } from "./learner.mjs";
import { Teacher } from "./teacher.mjs";

const MARKUP = `<img src=x onerror="console.error('ran')">&amp;`;

const folder = mkdtempSync(join(tmpdir(), "almanac-"));
after(() => rmSync(folder, { recursive: true }));

/** The one row of `almanac grade`, by its headings. No cell here holds a comma. */
function grade(lesson, submission) {
  const lines = almanac("grade", lesson, submission).trim().split("\r\n");
  const [headings, cells] = lines.map((line) => line.split(","));
  return Object.fromEntries(headings.map((heading, at) => [heading, cells[at]]));
}

function saved({ name, text }) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

async function reload(ide) {
  await ide.page.reload();
  await ide.editor.waitFor({ state: "attached" });
}

async function pass(learner, deeds) {
  await learner.follow(deeds);
  assert.match(await learner.check(), /^Right/);
  await learner.goOn();
}

const PAGES = [
  {
    text: `There are two ways.\n\n${MARKUP}`,
    task: "Which is quicker?",
    choices: [["`stroll()`", "Look at the durations."], ["`dash()`"]],
  },
  {
    task: "Take the slow way by hand, and type the makespan.",
    checks: [
      ["The student made every choice"],
      ["The plan has an action or a method", { Action: "stroll()" }],
      ["The student types the makespan"],
    ],
    marks: 2,
  },
  {
    task: "Ask to be there by 1.",
    checks: [["It is proven that no plan exists"]],
    editable: "ways.anml",
  },
];

pageTest("a lesson is written, done with one wrong answer, handed in and graded", async (open) => {
  const teacher = new Teacher(await open());
  await teacher.ide.openFiles({ "ways.anml": fixture("two-ways.anml") });
  await teacher.begin("Two ways");
  await teacher.ide.button("Copy link").click();
  await teacher.form.getByText("page 1 has no task").waitFor();
  await teacher.writePages(PAGES);
  await assertAccessible(teacher.ide);
  await reload(teacher.ide);
  assert.equal(await teacher.field("Task").inputValue(), PAGES[2].task);
  const lesson = await teacher.link();

  const ide = await open(lesson);
  const learner = new Learner(ide);
  await learner.lesson.getByText(MARKUP).waitFor();
  assert.equal(await ide.page.locator("img").count(), 0);
  assert.equal(await learner.reply(0), "Not yet. Look at the durations.");
  assert.match(await learner.reply(1), /^Right/);
  await learner.goOn();

  await learner.follow([
    { press: "Step" },
    { press: "Step" },
    { resolver: "stroll" },
    { type: "10" },
  ]);
  await ide.page.waitForFunction(() => JSON.stringify(localStorage).includes("insert"));
  await reload(ide);
  await ide.outcome(/^Solved/);
  assert.equal(await learner.lesson.getByLabel("Your answer").inputValue(), "10");
  await pass(learner);

  await learner.follow([{ edit: ["[end] there", "[1] there"] }]);
  await ide.page.getByText("Saved in this browser").waitFor();
  await reload(ide);
  await learner.lesson.getByText("3 of 3").waitFor();
  assert.match(await ide.text(), /\[1\] there/);
  await pass(learner, [{ press: "Solve" }]);

  await learner.lesson.getByLabel("Your name").fill("=1+1");
  const handedIn = await ide.copied("Copy link");
  await assertAccessible(ide);
  assert.deepEqual(grade(lesson, handedIn), {
    submission: "link 1",
    student: "'=1+1",
    status: "graded",
    total: "4",
    "total at first answer": "3",
    "out of": "4",
    "page 1 mark": "1",
    "page 1 answer": "`dash()`",
    "page 1 wrong answers": "`stroll()`",
    "page 2 mark": "2",
    "page 2 answer": "10",
    "page 2 wrong answers": "",
    "page 3 mark": "1",
    "page 3 edits": '"added [1] there == true; | removed [end] there == true;"',
    notes: "",
  });

  await teacher.ide.goto(handedIn);
  await teacher.ide.notices.getByText("a student's submission").waitFor();
  assert.match(await teacher.ide.text(), /\[1\] there/);
});

for (const [name, ending, action] of [
  ["barrow", "pddl", "(dump peat beds)"],
  ["post", "hddl", "on-foot"],
]) {
  pageTest(`a lesson in ${ending.toUpperCase()} goes out and comes back as files`, async (open) => {
    const names = ["domain", "problem"].map((part) => `${name}.${part}.${ending}`);
    const teacher = new Teacher(await open());
    await teacher.ide.openFiles(
      Object.fromEntries(names.map((name) => [name, readFileSync(`tests/samples/${name}`)])),
    );
    await teacher.begin(name);
    await teacher.writePages([
      { task: "Solve.", checks: [["The plan has an action or a method", { Action: action }]] },
      {
        task: "Six times seven?",
        checks: [["The student types a given number", { Number: "42" }]],
      },
    ]);
    const lesson = await teacher.ide.download(() => teacher.ide.button("Download").click());

    const ide = await open();
    const learner = new Learner(ide);
    await ide.pickFiles({ [lesson.name]: lesson.text });
    await learner.lesson.waitFor();
    await reload(ide);
    await pass(learner, [{ press: "Solve" }]);
    await learner.follow([{ type: "41" }]);
    assert.match(await learner.check(), /^Not yet/);
    await learner.press("Hand in");
    await learner.lesson.getByLabel("Your name").fill("A student");
    const work = await ide.download(() => ide.button("Download as a file").click());
    const { status, total, notes } = grade(saved(lesson), saved(work));
    assert.deepEqual([status, total, notes], ["graded", "1", "page 2: wrong answer"]);
  });
}

pageTest("trying a lesson leaves the teacher's project and draft as they were", async (open) => {
  const ide = await open();
  const [teacher, learner] = [new Teacher(ide), new Learner(ide)];
  await ide.choose("Lessons", "Write a lesson…");
  await teacher.form.getByText("Start from another lesson").click();
  await teacher.field("Its link").fill(`${address}#lesson=threats`);
  await ide.button("Open the link").click();
  await ide.button("Page 3").click();
  assert.equal(await teacher.field("Text").inputValue(), "[0, 5] contains bake_bread();");
  const [text, keys] = [await ide.text(), () => ide.page.evaluate(() => localStorage.length)];
  const before = await keys();

  await learner.press("Try it");
  const { solution } = JSON.parse(readFileSync("assets/lessons/threats.json")).pages[2];
  await pass(learner, solution);
  await learner.press("Back to writing");
  assert.equal(await teacher.field("Title").inputValue(), "Threats");
  assert.deepEqual([await ide.text(), await keys()], [text, before]);
});

pageTest("a lesson of the course has an address, and refuses a stray edit", async (open) => {
  const ide = await open("#lesson=timelines");
  const learner = new Learner(ide);
  await learner.lesson.waitFor();
  await learner.follow([{ edit: ["[end] watered == true;", ""] }, { press: "Solve" }]);
  assert.match(await learner.check(), /changes that this page does not ask for/);
  await learner.press("Put the model back");
  await ide.prepend("// A comment is no change.\n");
  await pass(learner, [{ press: "Solve" }, { type: "4" }]);

  await ide.choose("Project", "ANML");
  await learner.lesson.waitFor({ state: "detached" });
  assert.equal(ide.page.url(), address);
  await ide.choose("Lessons", /^1\. /);
  await learner.lesson.getByText("2 of 3").waitFor();
  assert.equal(ide.page.url(), `${address}#lesson=timelines`);
  await learner.follow([{ press: "Start again" }, { press: "Undo" }, { press: "Hand in" }]);
  await learner.lesson.getByLabel("Your name").fill("A student");
  const { status, total } = grade(ide.page.url(), await ide.copied("Copy link"));
  assert.deepEqual([status, total], ["graded", "1"]);

  await ide.goto(`${address}#lesson=no-such`);
  await ide.notices.getByText("that the course does not have").waitFor();
});

pageTest("the frozen progress and the frozen draft open", async (open) => {
  const ide = await open();
  const entries = JSON.parse(fixture("lesson-storage-1.json"));
  await ide.page.evaluate((entries) => Object.assign(localStorage, entries), entries);
  await reload(ide);
  await ide.choose("Lessons", "Two ways");
  await ide.page.getByText("Page 6: done").waitFor();
  await ide.choose("Project", "ways");
  await ide.choose("Lessons", "Write a lesson…");
  const link = await new Teacher(ide).link();
  const { total } = grade(link, "tests/fixtures/submission-link-1.txt");
  assert.equal(total, "7");
});
