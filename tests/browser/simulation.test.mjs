import assert from "node:assert/strict";
import { centreOf, drag, label } from "./drawing.mjs";
import { assertAccessible, eventually, pageTest } from "./harness.mjs";

const region = ({ page }, name) => page.getByRole("region", { name, exact: true });

const fluent = (ide, name) =>
  region(ide, "State of the world").getByRole("row", { name }).getByRole("cell");

async function simulate(ide) {
  await ide.solve();
  await ide.button("Simulate").click();
  return ide.page.getByRole("slider", { name: "Time" });
}

pageTest("a controllable plan shows its waits, and adjusts to the durations", async (open) => {
  const ide = await open("#example=breakfast");
  assert.match(await ide.solve(), /dynamically controllable/);
  await region(ide, "Controllability").getByText("Dynamically controllable").waitFor();
  await label(ide, "uncertain end").waitFor();
  await ide.page.getByText(/brew\(\) waits until the end of boil\(\)/).waitFor();

  await ide.button("Simulate").click();
  const time = ide.page.getByRole("slider", { name: "Time" });
  const kettle = ide.page.getByRole("slider", { name: "boil()" });
  await ide.button("Longest").click();
  await eventually(async () => assert.equal(await kettle.inputValue(), "7"));
  await time.fill("5");
  await fluent(ide, "water_hot").getByText("becoming true").waitFor();
  await ide.button("Shortest").click();
  await fluent(ide, "water_hot").getByText("true", { exact: true }).waitFor();

  const [[four], [six], [, row]] = await Promise.all(
    ["4", "6", "boil()"].map((text) => centreOf(ide, text)),
  );
  await drag(ide, [four, row], [six - four, 0]);
  await eventually(async () => assert.equal(await kettle.inputValue(), "6"));
  await assertAccessible(ide);

  await ide.tab("Timelines").click();
  await ide.page.getByLabel("Speed").selectOption("4");
  await ide.button("Play").click();
  await fluent(ide, "tea_ready").getByText("true", { exact: true }).waitFor();
  await ide.button("Play").waitFor();
  assert.equal(await time.inputValue(), await time.getAttribute("max"));
});

pageTest("a conflict is named, linked to its line, and shown in a failing run", async (open) => {
  const ide = await open();
  await ide.openFiles({
    "egg.anml": `fluent boolean cooked;
action cook() {
  duration :in [3, 9];
  [all] cooked == false :-> true;
};
[start] cooked := false;
[6] cooked == true;`,
  });
  assert.match(await ide.solve(), /consistent only/);
  await ide.button("cook() at its longest, 9").click();
  await ide.page.locator(".cm-activeLine", { hasText: "duration :in" }).waitFor();
  await assertAccessible(ide);
  await ide.button("Run with these durations").click();
  await region(ide, "Repair").getByText("The run fails at").waitFor();
  await ide.button("Repair").click();
  await region(ide, "Repair")
    .getByText(/cannot be repaired|No repair was found/)
    .waitFor();
  await ide.button("Shortest").click();
  await region(ide, "Repair").getByText("The run fails at").waitFor({ state: "detached" });
});

pageTest("a disturbed run is repaired, and says what was kept, dropped and added", async (open) => {
  const ide = await open("#example=teatime");
  const { page } = ide;
  const time = await simulate(ide);
  await time.fill("1");
  await page.getByLabel("Fluent", { exact: true }).selectOption("scones.place");
  await page.getByLabel("Value", { exact: true }).selectOption("garden");
  await ide.button("Disturb and repair").click();
  const report = region(ide, "Repair");
  await report.getByText("At 1, scones.place has become garden. Repaired").waitFor();
  assert.match(await report.innerText(), /Dropped \d+\s+.*take\(\w+, scones, pantry\).*Kept \d+/s);

  await ide.button("Start over").click();
  await eventually(async () => assert.equal(await time.inputValue(), "0"));
  await time.fill("1");
  await page.getByLabel("Disturbance").selectOption("An action fails");
  await ide.button("Disturb and repair").click();
  await eventually(async () => assert.match(await report.innerText(), /Failed 1.*Added \d+/s));
  await time.fill(await time.getAttribute("max"));
  for (const dish of ["teapot.place", "scones.place"]) {
    await fluent(ide, dish).getByText("garden", { exact: true }).waitFor();
  }
  await time.fill("0");
  await page.getByText("The past is fixed until").waitFor();

  await ide.button("Start over").click();
  await report.getByText("Failed 1").waitFor({ state: "detached" });
  await page.getByLabel("Disturbance").selectOption("A fluent changes");
  await ide.button("Disturb and repair").click();
  await page.getByRole("heading", { name: "Disturb at 1" }).waitFor();

  await ide.solve();
  await region(ide, "Simulation").waitFor({ state: "detached" });
});

pageTest("a late action, a new goal and a new task are each repaired", async (open) => {
  const ide = await open("#example=milk");
  const pick = (name, value) => ide.page.getByLabel(name, { exact: true }).selectOption(value);
  const disturb = async (time, at, kind, fill, cause) => {
    await time.fill(at);
    await pick("Disturbance", kind);
    await fill();
    await ide.button("Disturb and repair").click();
    await region(ide, "Repair").getByText(cause).waitFor();
    await time.fill(await time.getAttribute("max"));
  };
  const holds = (name, value) => fluent(ide, name).getByText(value, { exact: true }).waitFor();

  let time = await simulate(ide);
  const end = Number(await time.getAttribute("max"));
  const delay = () => ide.page.getByLabel("Late by").fill("5");
  await disturb(time, "5", "An action is late", delay, /^At 5, drive.*Repaired/);
  assert.equal(Number(await time.getAttribute("max")), end + 5);
  await holds("cream.at", "inn");

  const goHome = () => pick("Fluent", "van.at").then(() => pick("Value", "dairy"));
  await disturb(time, "6", "A goal is added", goHome, /^At 6, .*van\.at.*Repaired/);
  await holds("van.at", "dairy");
  await holds("milk.at", "school");

  await ide.choose("Examples", "Island post");
  time = await simulate(ide);
  const fetchDinghy = () => pick("Action", "bring").then(() => pick("Argument 2", "orchard"));
  await disturb(time, "25", "A task is added", fetchDinghy, /^At 25, .*bring.*Repaired/);
  assert.match(await region(ide, "Repair").innerText(), /Added \d+.*bring\(dinghy, orchard\)/s);
  await holds("dinghy.at", "orchard");
});

pageTest("a level is charted, follows the run, and can be disturbed", async (open) => {
  const ide = await open("#example=drone");
  const time = await simulate(ide);
  await label(ide, "battery, 0 to 100").waitFor();
  await time.fill("1");
  await ide.page.getByLabel("Fluent", { exact: true }).selectOption("battery");
  await ide.page.getByLabel("Level", { exact: true }).fill("45");
  await ide.button("Disturb and repair").click();
  await region(ide, "Repair").getByText("At 1, battery has become 45. Repaired").waitFor();
  await time.fill("2");
  await fluent(ide, "battery").getByText("45", { exact: true }).waitFor();
});

pageTest("a plan says what it watches, and a run shows truth beside knowledge", async (open) => {
  const ide = await open("#example=kingfisher");
  await ide.solve();
  await region(ide, "Controllability").getByText("The plan does not see").waitFor();
  await label(ide, "lands: not watched").waitFor();
  await ide.button("Simulate").click();
  await ide.button("Longest").click();
  await ide.page.getByText("The executor cannot see this").waitFor();
  await ide.button("Simulate").click();

  await ide.setOption("Uncertain durations", "Dynamically controllable");
  assert.match(await ide.solve(), /dynamically controllable/);
  await ide.page.getByRole("list", { name: "Watched" }).getByText("must follow within 3").waitFor();
  await label(ide, "watched event").waitFor();
  await label(ide, "fire_camera() waits until lands").waitFor();
  await ide.button("Simulate").click();
  await ide.button("Shortest").click();
  await ide.page.getByRole("slider", { name: "Time" }).fill("10");
  const row = (name) => region(ide, "Truth and knowledge").getByRole("row", { name });
  await row(/charge_remote\(\) came at 8 may have come: 8 to 15/).waitFor();
  await row(/lands not yet not yet, and watching/).waitFor();
  await assertAccessible(ide);
});
