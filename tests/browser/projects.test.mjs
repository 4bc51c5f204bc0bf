import assert from "node:assert/strict";
import { eventually, fixture, pageTest } from "./harness.mjs";

const fileNames = (ide) => ide.page.getByRole("tablist", { name: "Files" }).getByRole("tab");
const hasFiles = (ide, ...names) =>
  eventually(async () => assert.deepEqual(await fileNames(ide).allTextContents(), names));

pageTest("a new project solves in each language, and endings follow the text", async (open) => {
  const ide = await open();
  const texts = {};
  for (const language of ["HDDL", "PDDL", "Event ANML", "ANML"]) {
    await ide.choose("Project", language);
    await ide.outcome(/^Ready/);
    await ide.solve(/^Solved: 1 action/);
    await ide.findings.getByText("No errors or warnings.").waitFor();
    texts[language] = [await ide.text()];
    await fileNames(ide).last().click();
    texts[language].push(await ide.text());
  }

  for (const [index, text] of texts.HDDL.entries()) {
    await fileNames(ide).nth(index).click();
    await ide.replaceText(text);
  }
  await hasFiles(ide, "untitled.domain.hddl", "untitled.p1.hddl");
  await ide.solve(/^Solved: 1 action/);
  await ide.button("New problem, as a copy").click();
  await ide.choose("Edit", "Rename file…");
  await ide.page.getByRole("textbox", { name: "Name" }).fill("evening");
  await ide.page.keyboard.press("Enter");
  const { name } = await ide.download(() => ide.choose("Edit", "Download file"));
  assert.equal(name, "evening.hddl");

  await ide.tab("untitled.p1.hddl").click();
  await ide.editor.press("ControlOrMeta+z");
  await hasFiles(ide, "untitled.domain.hddl", "untitled.p1.pb.anml", "evening.hddl");
  assert.equal(await ide.text(), texts.ANML[1]);
});

pageTest("all projects download as one file, which restores them once", async (open) => {
  const before = await open();
  await before.prepend("// mine\n");
  await before.pickFiles({ "old.almanac": fixture("projects-v1.almanac") });
  await before.notices.getByText("Restored 2 projects.").waitFor();
  await hasFiles(before, "post.domain.pddl", "post.p1.pddl");
  const draft = '{"format":1,"title":"Homework"}';
  await before.page.evaluate((draft) => {
    localStorage.setItem(`almanac/draft/${sessionStorage.getItem("almanac/open")}`, draft);
  }, draft);
  const file = await before.download(() => before.choose("Project", "Download all projects"));
  assert.match(file.name, /^projects-\d{4}-\d\d-\d\d\.almanac$/);

  const after = await open();
  await after.pickFiles({ [file.name]: file.text });
  await after.notices.getByText("Restored 3 projects.").waitFor();
  const ownDraft = () => localStorage[`almanac/draft/${sessionStorage.getItem("almanac/open")}`];
  assert.equal(await after.page.evaluate(ownDraft), draft);
  await after.pickFiles({ [file.name]: file.text.slice(0, -20) });
  await after.notices.getByText(/Restored 0.*Left out 2.*Line 5 cannot be read/s).waitFor();
  await after.page.reload();
  await after.choose("Project", "Teatime");
  assert.match(await after.text(), /^\/\/ mine/);
  await after.choose("Project", "Lamps");
  await after.solve(/^Solved: 2 actions/);
});

pageTest("projects that cannot be stored are still restored and downloaded", async (open) => {
  const script = () => {
    Storage.prototype.setItem = () => {
      throw new DOMException("Full", "QuotaExceededError");
    };
  };
  const ide = await open("", { script });
  await ide.pickFiles({ "old.almanac": fixture("projects-v1.almanac") });
  await ide.notices.getByText("2 of them could not be saved").waitFor();
  await ide.choose("Project", "Lamps");
  await ide.notices.getByText("storage is full").waitFor();
  const { text } = await ide.download(() => ide.choose("Project", "Download all projects"));
  assert.match(text, /^almanac-projects 1 2\n.*"Post".*\n.*"Lamps".*\n$/);
});

pageTest("lasting storage is asked for once, when work of one's own is solved", async (open) => {
  const script = () => {
    window.requests = 0;
    navigator.storage.persist = async () => ++window.requests < 0;
  };
  const ide = await open("", { script });
  const requests = () => ide.page.evaluate(() => window.requests);
  await ide.solve(/^Solved/);
  await ide.prepend("// mine\n");
  await ide.page.getByText("Saved in this browser").waitFor();
  assert.equal(await requests(), 0);
  for (let count = 0; count < 2; count++) {
    await ide.solve(/^Solved/);
    assert.equal(await requests(), 1);
  }
});
