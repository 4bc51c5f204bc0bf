// The form for a lesson, in the terms of someone who uses it.

export class Teacher {
  constructor(ide) {
    this.ide = ide;
    this.form = ide.page.getByRole("complementary", { name: "Write a lesson" });
  }

  field(label, within = this.form) {
    return within.getByLabel(label, { exact: true });
  }

  group(name) {
    return this.form.getByRole("group", { name, exact: true });
  }

  async begin(title) {
    await this.ide.choose("Lessons", "Write a lesson…");
    await this.field("Title").fill(title);
  }

  /** A choice is its text and why it is wrong. A check is its kind and its fields by label. */
  async writePage({ text, task, choices = [], checks = [], editable, marks }) {
    if (text) await this.field("Text to read").fill(text);
    await this.field("Task").fill(task);
    for (const [at, [answer, wrong]] of choices.entries()) {
      await this.ide.button("Add a choice").click();
      const choice = this.group(`Choice ${at + 1}`);
      await this.field("Answer", choice).fill(answer);
      await choice.getByLabel("This one is right").setChecked(!wrong);
      if (wrong) await this.field("If picked, say", choice).fill(wrong);
    }
    for (const [at, [kind, fields = {}]] of checks.entries()) {
      await this.ide.button("Add a check").click();
      const check = this.group(`Check ${at + 1}`);
      await this.field("Check that", check).selectOption(kind);
      for (const [label, value] of Object.entries(fields))
        await this.field(label, check).fill(value);
    }
    if (editable) await this.field(editable).check();
    if (marks) await this.field("Marks").fill(String(marks));
  }

  async writePages(pages) {
    for (const [at, page] of pages.entries()) {
      if (at > 0) await this.ide.button("Add a page").click();
      await this.writePage(page);
    }
  }

  link() {
    return this.ide.copied("Copy link");
  }
}
