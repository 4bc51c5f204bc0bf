// A view, in the terms of someone who looks at it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

export const stage = ({ page }) => page.getByRole("tabpanel").getByRole("application").first();

/** The first drawn text that is exactly `text`. */
export const label = (ide, text) => stage(ide).getByText(text, { exact: true }).first();

export async function texts(ide) {
  return (await stage(ide).locator("text").allTextContents()).map((text) => text.trim());
}

/** Each frame replaces the drawing, so this finds and measures the text in one go. */
export async function centreOf(ide, text) {
  const found = await ide.page.waitForFunction((wanted) => {
    const all = [...document.querySelectorAll(".stage text")];
    const box = all.find((each) => each.textContent.trim() === wanted)?.getBoundingClientRect();
    return box && [box.x + box.width / 2, box.y + box.height / 2];
  }, text);
  return found.jsonValue();
}

export async function drag({ page }, [x, y], [dx, dy]) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + dx, y + dy, { steps: 4 });
  await page.mouse.up();
}

/** Fails if, in the browser's own font, a text leaves the view or an upright one meets another. */
export async function assertLegible(ide) {
  const faults = await stage(ide).evaluate((element) => {
    const pane = element.getBoundingClientRect();
    const all = [...element.querySelectorAll("text")].map((text) => ({
      name: text.textContent.trim(),
      box: text.getBoundingClientRect(),
      isUpright: !text.hasAttribute("transform"),
    }));
    const shared = (a, b) => [
      Math.min(a.right, b.right) - Math.max(a.left, b.left),
      Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top),
    ];
    return all.flatMap(({ name, box, isUpright }, index) => {
      const [width, height] = shared(box, pane);
      if (width < box.width - 1 || height < box.height - 1) return [`${name} is clipped`];
      const meets = (other) => other.isUpright && Math.min(...shared(box, other.box)) > 1;
      const other = isUpright && all.slice(0, index).find(meets);
      return other ? [`${name} overlaps ${other.name}`] : [];
    });
  });
  assert.deepEqual(faults, []);
}

/** Shows a plan in which robots carry dishes to the garden, in five actions a dish. */
export async function showErrands(ide, dishes) {
  const numbers = Array.from({ length: dishes }, (_, dish) => dish);
  const problem = `instance Room kitchen, hall, garden; instance Robot pip, moss;
instance Dish ${numbers.map((dish) => `d${dish}`).join(", ")};
walk(kitchen, hall) := 3; walk(hall, garden) := 5; walk(garden, kitchen) := 7;
forall(Robot r) { [start] { r.at := kitchen; r.free := true; }; };
forall(Dish d) { [start] d.place := kitchen; };
forall(Dish d) { [end] d.place == garden; };
`;
  const plan = numbers.flatMap((dish) => {
    const [robot, start] = [dish % 2 ? "moss" : "pip", Math.floor(dish / 2) * 19];
    return [
      `${start}: (take ${robot} d${dish} kitchen) [2]`,
      `${start + 2}: (go ${robot} kitchen hall) [3]`,
      `${start + 5}: (go ${robot} hall garden) [5]`,
      `${start + 10}: (serve ${robot} d${dish} garden) [2]`,
      `${start + 12}: (go ${robot} garden kitchen) [7]`,
    ];
  });
  const domain = readFileSync(new URL("../../domains/teatime.dom.anml", import.meta.url));
  await ide.openFiles({ "errands.dom.anml": domain, "errands.many.pb.anml": problem });
  await ide.page.locator("#plan-picker").setInputFiles({
    name: "errands.plan",
    mimeType: "text/plain",
    buffer: Buffer.from(plan.join("\n")),
  });
  await ide.outcome(/valid/);
}
