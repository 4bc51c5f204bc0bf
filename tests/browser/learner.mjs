// The stepper and the lessons, in the terms of someone who uses them.

export class Learner {
  constructor(ide) {
    this.ide = ide;
    this.page = ide.page;
    this.lesson = ide.page.getByRole("complementary", { name: "Lesson" });
    this.story = ide.page.getByRole("region", { name: "This step" });
    this.flaws = ide.page.getByRole("region", { name: "Flaws and resolvers" });
    this.tree = ide.page.getByRole("region", { name: "Search tree" });
  }

  /** Waits until nothing on the page is being worked out. */
  async rest() {
    await this.page.evaluate(() => new Promise(requestAnimationFrame));
    await this.page.waitForFunction(() => !document.querySelector('[aria-busy="true"], .busy'));
  }

  async press(name) {
    await this.ide.button(name).click();
    await this.rest();
  }

  /** Does the deeds of a lesson's `solution`. */
  async follow(deeds = []) {
    const hasText = (text) => ({ hasText: text.replaceAll("`", "") });
    for (const { press, flaw, resolver, edit, pick, option, type } of deeds) {
      if (press) await this.ide.button(press).click();
      if (flaw) await this.flaws.locator(".flaw").filter(hasText(flaw)).click();
      if (resolver) await this.flaws.locator(".resolver").filter(hasText(resolver)).click();
      if (edit) await this.edit(...edit);
      if (pick) await this.page.getByLabel(pick[0], { exact: true }).selectOption(pick[1]);
      if (option) await this.ide.setOption(...option);
      if (type) await this.lesson.getByLabel("Your answer").fill(type);
      await this.rest();
    }
  }

  /** Changes the file on show, or else the last one. */
  async edit(old, text) {
    if (!(await this.ide.text()).includes(old)) {
      await this.ide
        .tab(/\.(anml|pddl|hddl)$/)
        .last()
        .click();
      await this.ide.editor.getByText(old).waitFor();
    }
    await this.ide.replaceText((await this.ide.text()).replace(old, text));
  }

  /** Presses Check, and gives what the lesson says. */
  async check() {
    await this.lesson.getByRole("button", { name: "Check" }).click();
    await this.rest();
    return this.lesson.locator(".callout").textContent();
  }

  async reply(index) {
    await this.lesson.getByRole("radio").nth(index).check();
    return this.check();
  }

  async goOn() {
    await this.lesson.locator("form > button").click();
    await this.rest();
  }
}
