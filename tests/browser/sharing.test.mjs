import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { deflateSync, inflateSync } from "node:zlib";
import { showErrands } from "./drawing.mjs";
import { address, almanac, fixture, pageTest } from "./harness.mjs";

const FROZEN = fixture("link-v1.txt").trim();
const MARKUP = `=<img src=x onerror="console.error('ran')">&amp;`;

pageTest("a link opens the same in a fresh profile, and markup in it stays text", async (open) => {
  const sender = await open();
  const requests = [];
  const text = `// ${MARKUP}\n${fixture("two-ways.anml")}`;
  await sender.openFiles({ [`${MARKUP}.anml`]: text });
  await sender.setOption("Strategy", "General");
  await sender.solve(/^Solved/);
  await sender.tab("Text").click();
  sender.page.on("request", (request) => requests.push(request.url()));
  const link = await sender.share();
  assert.deepEqual(requests, []);

  const reader = await open(link);
  assert.match(await reader.outcome(), /^Solved by the link's plan: 1 action/);
  assert.equal(await reader.text(), text);
  assert.equal(await reader.tab("Text").getAttribute("aria-selected"), "true");
  await reader.tab(`${MARKUP}.anml`).waitFor();
  await reader.button("Options").click();
  assert.equal(await reader.page.getByLabel("Strategy").inputValue(), "General");
  assert.equal(await reader.page.locator("img").count(), 0);
  assert.equal(almanac("solve", link), await reader.page.locator(".listing").textContent());
});

async function listing(ide) {
  await ide.page.keyboard.press("Escape");
  await ide.tab("Text").click();
  await ide.page.locator(".listing", { hasText: /./ }).waitFor();
  return ide.page.locator(".listing").textContent();
}

pageTest("a shared improved plan opens as the same plan", async (open) => {
  const sender = await open();
  await showErrands(sender, 8);
  await sender.button("Improve").click();
  await sender.page.getByText(/^makespan \d+, was 76$/).waitFor();
  await sender.button("Stop").click();
  const [summary] = (await sender.outcome(/^Stopped/)).match(/\d+ actions, makespan \d+/);
  const reader = await open(await sender.share());
  assert.equal(await reader.outcome(), `Solved by the link's plan: ${summary}, valid`);
  assert.equal(await listing(reader), await listing(sender));
});

pageTest("a link carries no proof that its plan is the best", async (open) => {
  const ide = await open();
  await ide.solve(/proven optimal/);
  await ide.goto(await ide.share());
  assert.doesNotMatch(await ide.outcome(/^Solved by the link's plan/), /optimal/);
});

pageTest("a link has all the problems, and its plan is shown only if it is valid", async (open) => {
  const link = fixture("link-v1-project.txt").trim();
  const ide = await open(link);
  await ide.outcome(/^Solved by the link's plan: 1 action, makespan 10/);
  const tabs = (ide) => ide.tab(/\.pb\.anml$/).allTextContents();
  assert.deepEqual(await tabs(ide), ["ways.a.pb.anml", "ways.b.pb.anml", "ways.c.pb.anml"]);
  await ide.share();
  const alone = await ide
    .button("Leave out the other problems")
    .click()
    .then(async () => {
      await ide.page.getByText("Link to this problem copied").waitFor();
      return open(await ide.page.getByLabel("Link", { exact: true }).inputValue());
    });
  assert.deepEqual(await tabs(alone), ["ways.b.pb.anml"]);

  const json = inflateSync(Buffer.from(link.split(".").at(-1), "base64url")).toString();
  const forged = deflateSync(json.replace("duration := 10", "duration := 11"));
  await ide.goto(`${address}#problem=1.${forged.toString("base64url")}`);
  await ide.notices.getByText("the link's plan is not a valid plan").waitFor();
  assert.equal(await ide.status.textContent(), "Ready");
  await ide.button("Search for a plan").click();
  await ide.outcome(/^Solved: /);
});

pageTest("Share writes to the clipboard while the click is still being handled", async (open) => {
  // As strict as Safari: a write at any other time is refused.
  const script = () => {
    for (const name of ["write", "writeText"]) {
      const write = Clipboard.prototype[name];
      Clipboard.prototype[name] = function (data) {
        return window.event?.type === "click" ? write.call(this, data) : Promise.reject();
      };
    }
  };
  const ide = await open("", { script });
  await ide.solve(/^Solved/);
  assert.match(await ide.share(), /#problem=1\./);
});

pageTest("the frozen link opens beside the reader's own work", async (open) => {
  const ide = await open();
  await ide.prepend("// mine\n");
  await ide.goto(address + FROZEN);
  await ide.outcome(/^Solved: 1 action, makespan 3/);
  await ide.prepend("// theirs, changed\n");
  await ide.choose("Project", "Teatime");
  assert.match(await ide.text(), /^\/\/ mine\n\/\/ Teatime/);
  await ide.choose("Project", "Lamps");
  assert.match(await ide.text(), /^\/\/ theirs, changed\n\/\/ Lamps <b>&amp;<\/b>/);
});

pageTest("a cut-off or damaged link says so, and the page still works", async (open) => {
  const ide = await open(FROZEN.slice(0, -30));
  await ide.page.getByRole("alert").getByText("the link is cut off").waitFor();
  await ide.goto(`${address}${FROZEN.slice(0, -3)}AAA`);
  await ide.page.getByRole("alert").getByText("the link is damaged").waitFor();
  await ide.solve(/^Solved/);
});

pageTest("an example has a short link, and embeds without touching the storage", async (open) => {
  const ide = await open("#example=islands");
  assert.equal(await ide.share(), `${address}#example=islands`);
  await ide.button("Copy embed code").click();
  await ide.page.getByText("Embed code copied").waitFor();
  const code = await ide.page.evaluate(() => navigator.clipboard.readText());

  await ide.page.route("**/course.html", (route) => {
    route.fulfill({ contentType: "text/html", body: code });
  });
  await ide.page.goto(`${address}course.html`);
  const frame = ide.page.frameLocator("iframe");
  await frame.getByRole("textbox", { name: "Source text" }).pressSequentially(" ");
  await frame.getByRole("button", { name: "Solve", exact: true }).click();
  await frame.getByRole("status").getByText("Solved").waitFor();
  await frame.getByRole("link", { name: "Open in Almanac" }).waitFor();
  assert.equal(await ide.page.evaluate(() => localStorage.length), 0);
});

pageTest("a link that Firefox would not open says so", async (open) => {
  const ide = await open();
  const comments = randomBytes(900_000)
    .toString("base64")
    .replace(/.{1,100}/g, "// $&\n");
  await ide.openFiles({ "huge.anml": comments + fixture("two-ways.anml") });
  await ide.share();
  await ide.page.getByText("too long for Firefox, which takes 1 MiB").waitFor();
});

pageTest("a link that is too long is offered as a file, which opens again", async (open) => {
  const ide = await open();
  const text = `// ${randomBytes(9000).toString("base64")}\n${fixture("two-ways.anml")}`;
  await ide.openFiles({ "long.anml": text });
  await ide.share();
  await ide.page.getByText("too long to travel well").waitFor();
  const file = await ide.download(() => ide.button("Download as a file").click());

  await ide.choose("Project", "ANML");
  await ide.pickFiles({ [file.name]: file.text });
  await ide.tab("long.anml").waitFor();
  assert.equal((await ide.download(() => ide.choose("Edit", "Download file"))).text, text);
});
