import assert from "node:assert/strict";
import { eventually, pageTest } from "./harness.mjs";

// The comment puts characters of two, three and four bytes before every place in the file.
const DOMAIN = `// Café ☕ 🫖 <img src=x onerror="console.error('ran')">
type Lamp;
// Whether it <b>shines</b>.
fluent boolean lit(Lamp l);
action light(Lamp l) {
  duration := 3;
  [all] lit(l) == false :-> true;
};
`;
const PROBLEM = `instance Lamp hall;
[start] lit(hall) := false;
[end] lit(hall) == true;
`;

async function openLamps(open) {
  const ide = await open();
  await ide.openFiles({
    "lamps.dom.anml": DOMAIN,
    "lamps.a.pb.anml": PROBLEM,
    "lamps.b.pb.anml": PROBLEM,
  });
  return ide;
}

const coloured = (ide, kind, text) => ide.editor.locator(`.syntax-${kind}`, { hasText: text });
const selection = (ide) => ide.page.evaluate(() => String(getSelection()));
const textIs = (ide, text) => eventually(async () => assert.equal(await ide.text(), text));

pageTest("names are coloured, explained, followed and renamed across files", async (open) => {
  const ide = await openLamps(open);
  const { page } = ide;
  assert.deepEqual(await coloured(ide, "action", /^light$/).textContent(), "light");
  await coloured(ide, "fluent", /^lit$/).last().hover();
  await page.locator(".hint-card", { hasText: "Whether it <b>shines</b>." }).waitFor();

  await ide.tab("lamps.a.pb.anml").click();
  await coloured(ide, "instance", "hall").first().waitFor();
  await coloured(ide, "fluent", /^lit$/).first().click();
  await page.keyboard.press("ControlOrMeta+i");
  await page.locator(".hint-card", { hasText: "lit(Lamp l)" }).waitFor();
  await page.keyboard.press("F12");
  await eventually(async () => assert.equal(await selection(ide), "lit"));
  assert.equal(await ide.tab("lamps.dom.anml").getAttribute("aria-selected"), "true");

  await page.keyboard.press("Shift+F12");
  await ide.tab("Uses (4)").waitFor();
  await ide.findings.getByText("lamps.a.pb.anml:3").click();
  await page.keyboard.press("F2");
  await page.getByLabel("New name").fill("shines");
  await page.keyboard.press("Enter");
  await textIs(ide, PROBLEM.replaceAll("lit(", "shines("));
  await ide.tab("lamps.b.pb.anml").click();
  await textIs(ide, PROBLEM.replaceAll("lit(", "shines("));
  await ide.solve(/^Solved/);

  await ide.tab("Outline").click();
  await ide.findings.getByText("light(Lamp l)").click();
  await textIs(ide, DOMAIN.replaceAll("lit(", "shines("));
  assert.equal(await selection(ide), "light");
});

pageTest("typing brings completions, signatures, indentation and quick fixes", async (open) => {
  const ide = await openLamps(open);
  const { keyboard } = ide.page;
  await ide.editor.focus();
  await keyboard.press("ControlOrMeta+End");
  await keyboard.type("action dim(Lamp bulb) {\n[all] lit(bu");
  await ide.page.locator(".signature strong", { hasText: "Lamp l" }).waitFor();
  await ide.page.getByRole("option", { name: /^bulb/ }).click();
  await keyboard.type(") == true :-> false;");
  await keyboard.press("ControlOrMeta+End");
  await keyboard.type(";");
  const typed = `${DOMAIN}action dim(Lamp bulb) {\n  [all] lit(bulb) == true :-> false;\n};`;
  await textIs(ide, typed);

  await ide.replaceText(DOMAIN.replace("light(Lamp", "light(Lamb"));
  await ide.findings.getByRole("button", { name: /^(?!error).*Lamp/i }).click();
  await textIs(ide, DOMAIN);

  await ide.replaceText(DOMAIN.replace("lit(l)", "litt(l)"));
  await ide.editor.locator(".cm-lintRange-error", { hasText: /^litt$/ }).waitFor();
  await keyboard.press("F8");
  await keyboard.press("Alt+Enter");
  await textIs(ide, DOMAIN);
});

pageTest("the text can be formatted, folded, commented and searched", async (open) => {
  const ide = await openLamps(open);
  const { keyboard } = ide.page;
  await ide.replaceText(DOMAIN.replaceAll("\n  ", "\n\t\t\t").replace(" := ", ":="));
  await keyboard.press("Shift+Alt+F");
  await textIs(ide, DOMAIN);

  await ide.page.getByTitle("Fold line").last().waitFor();
  await ide.choose("Edit", "Fold all");
  await eventually(async () => assert.match(await ide.text(), /light\(Lamp l\) \{…\};/));
  await ide.choose("Edit", "Unfold all");

  await coloured(ide, "keyword", "duration").click();
  await keyboard.press("ControlOrMeta+/");
  await textIs(ide, DOMAIN.replace("duration", "// duration"));
  await keyboard.press("ControlOrMeta+/");

  await keyboard.press("ControlOrMeta+f");
  await keyboard.type("light");
  await ide.page.getByRole("textbox", { name: "Replace" }).pressSequentially("kindle");
  await ide.button("replace all").click();
  await textIs(ide, DOMAIN.replace("light", "kindle"));
  await ide.solve(/^Solved/);
  await ide.tab("Text").click();
  await ide.page.getByText("0: (kindle hall) [3]").waitFor();
});

pageTest("places stay right far down a file in UTF-16 with Windows line ends", async (open) => {
  const ide = await open();
  const text = `\ufeff${"// naïve 日本語 🫖\n".repeat(3000)}type Tasse < Gefäß;\n`;
  await ide.openFiles({ "long.anml": Buffer.from(text.replaceAll("\n", "\r\n"), "utf16le") });
  await ide.findings.getByText("long.anml:3001").click();
  await eventually(async () => assert.equal(await selection(ide), "Gefäß"));
  await ide.page.keyboard.press("ControlOrMeta+End");
  await ide.page.keyboard.insertText("type Gefäß;");
  await eventually(async () => assert.equal(await ide.findings.locator(".error").count(), 0));
});

pageTest("typing replaces a long selected line of many colours", async (open) => {
  const ide = await open();
  const line = `action a() { ${"when f {".repeat(500)} f := true; ${"};".repeat(500)} };`;
  await ide.openFiles({ "dense.anml": line });
  await coloured(ide, "keyword", "action").waitFor();
  await ide.replaceText("type Lamp;");
  await textIs(ide, "type Lamp;");
});

pageTest(
  "the editor works before the planner has arrived, and Solve waits for it",
  async (open) => {
    const ide = await open();
    let arrive;
    const arrival = new Promise((resolve) => {
      arrive = resolve;
    });
    await ide.page.route("**/planner_bg.wasm", (route) => arrival.then(() => route.continue()));
    await ide.page.reload();
    await ide.prepend("type Cup < Dsh;\n");
    await ide.findings.getByText(/Dsh/).waitFor();
    await ide.page.keyboard.press("ControlOrMeta+z");
    await ide.page.locator(".syntax-keyword").first().waitFor();
    await ide.button("Solve").click();
    await ide.outcome(/^Searching/);
    arrive();
    await ide.outcome(/^Solved/);
  },
);

const POND = `; Café ☕ 🫖
(define (domain pond)
  (:types boat jetty)
  (:predicates
    ; Tied <b>up</b>.
    (moored-at ?b - boat ?j - jetty))
  (:action row
    :parameters (?b - boat ?from ?to - jetty)
    :precondition (moored-at ?b ?from)
    :effect (and (not (moored-at ?b ?from)) (moored-at ?b ?to))))
`;
const NOON = `(define (problem noon)
  (:domain pond)
  (:objects pip - boat home isle - jetty)
  (:init (MOORED-AT pip home))
  (:goal (moored-at pip isle)))
`;

async function openPond(open) {
  const ide = await open();
  await ide.openFiles({ "pond.pddl": POND, "dusk.pddl": NOON, "noon.pddl": NOON });
  await ide.findings.getByText("No errors or warnings.").waitFor();
  return ide;
}

pageTest("names in PDDL are explained, followed, renamed and outlined", async (open) => {
  const ide = await openPond(open);
  const { page } = ide;
  await ide.tab("noon.pddl").click();
  await ide.findings.getByText("No errors or warnings.").waitFor();
  await coloured(ide, "fluent", /^MOORED-AT$/).click();
  await page.keyboard.press("ControlOrMeta+i");
  await page.locator(".hint-card", { hasText: "Tied <b>up</b>." }).waitFor();
  await page.keyboard.press("Shift+F12");
  await ide.tab("Uses (6)").waitFor();
  await page.keyboard.press("F2");
  assert.equal(await page.getByLabel("New name").inputValue(), "MOORED-AT");
  await page.getByLabel("New name").fill("tied");
  await page.keyboard.press("Enter");
  await textIs(ide, NOON.replace(/moored-at/gi, "tied"));
  await ide.tab("dusk.pddl").click();
  await textIs(ide, NOON.replace(/moored-at/gi, "tied"));
  await ide.solve(/^Solved/);

  await ide.tab("Outline").click();
  await ide.findings.getByText("row (?b - boat ?from - jetty ?to - jetty)").click();
  await textIs(ide, POND.replaceAll("moored-at", "tied"));
  assert.equal(await selection(ide), "row");
});

pageTest(
  "PDDL is typed with skeletons, completions and indentation, and formatted",
  async (open) => {
    const ide = await openPond(open);
    const { keyboard } = ide.page;
    const pick = (name) => ide.page.getByRole("option", { name }).click();
    const fill = async (...fields) => {
      for (const [index, text] of fields.entries()) {
        if (index > 0) await keyboard.press("Tab");
        await keyboard.type(text);
      }
    };
    await ide.tab("pond.pddl").click();
    await ide.editor.focus();
    for (const key of ["ControlOrMeta+End", "ArrowLeft", "ArrowLeft", "Enter"]) {
      await keyboard.press(key);
    }
    const before = POND.slice(0, -2);
    await textIs(ide, `${before}\n  )\n`);
    await keyboard.type("(:act");
    await pick(/^:action/);
    await fill("wait", "?x - boat ?y - jetty", "(moo");
    await pick(/^moored-at/);
    await fill("?x", "?");
    await ide.page.locator(".signature strong", { hasText: "?j - jetty" }).waitFor();
    await eventually(async () =>
      assert.deepEqual(await ide.page.getByRole("listbox").getByRole("option").allTextContents(), [
        "?yjetty",
      ]),
    );
    await pick(/^\?y/);
    await keyboard.press("ArrowRight");
    await keyboard.type("\n(and");
    const typed = `${before}
  (:action wait
    :parameters (?x - boat ?y - jetty)
    :precondition (and (moored-at ?x ?y)
                       (and))
    :effect (and )))
`;
    await textIs(ide, typed);
    await ide.replaceText(typed.replaceAll("\n  ", "\n\t"));
    await keyboard.press("Shift+Alt+F");
    await textIs(ide, typed.replace("(and )", "(and)"));
  },
);
