// The form in which a teacher writes a lesson on the open project.

import { copyText } from "../clipboard";
import { button, element, hint, labelled, line, row } from "./controls";
import { blankPage, type Draft, draftOf, keyOf, load, save } from "./draft";
import type { Host } from "./host";
import { Gap, lessonFile } from "./lesson";
import { pageFields } from "./page";

const CONTROLS = "input, textarea, select, button";
const UNSAVED =
  "The browser's storage does not take the draft. Download the lesson before you leave.";
/** That of a link's file, as elsewhere in the page. */
const MAX_FILE_BYTES = 32 << 20;

export function mount(panel: HTMLElement, host: Host): void {
  let draft: Draft;
  try {
    draft = load(host.project()) ?? { format: 1, title: host.name(), pages: [blankPage()], at: 0 };
  } catch {
    const text = "This project's draft is damaged, or from a newer release. It is left as it is.";
    panel.replaceChildren(caution(text));
    return;
  }
  new Form(panel, host, draft).draw();
}

function caution(text: string): HTMLElement {
  return element("p", { className: "caution" }, text);
}

class Form {
  private readonly panel: HTMLElement;
  private readonly host: Host;
  private draft: Draft;
  /** What came of the last button. Any change of the draft outdates it. */
  private readonly outcome = element("div", { className: "outcome", ariaLive: "polite" });

  constructor(panel: HTMLElement, host: Host, draft: Draft) {
    this.panel = panel;
    this.host = host;
    this.draft = draft;
    // A field's own handler has changed the draft by the time that its event gets here.
    panel.oninput = panel.onchange = () => this.keep();
    addEventListener("storage", ({ key }) => {
      if (panel.isConnected && key === keyOf(host.project())) this.followOtherTab();
    });
  }

  draw(): void {
    const { draft, panel } = this;
    const page = draft.pages[draft.at] ?? blankPage();
    const place = [...panel.querySelectorAll(CONTROLS)].indexOf(document.activeElement ?? panel);
    const fields = element(
      "div",
      { className: "fields" },
      labelled(
        "Title",
        line(draft.title, (title) => Object.assign(draft, { title })),
      ),
      this.pageTabs(),
      ...pageFields(page, this.host, (change) => this.reshape(change)),
      this.pageButtons(),
      this.adoption(),
    );
    const actions = row(
      button("Try it", () =>
        this.attempt((title, file) => this.host.rehearse(title, file, draft.at)),
      ),
      button("Copy link", () => this.share((address) => this.copy(address)), "primary"),
      button("Download", () => this.share((address) => this.download(address))),
    );
    const scroll = panel.firstElementChild?.scrollTop ?? 0;
    panel.replaceChildren(fields, element("div", { className: "actions" }, this.outcome, actions));
    fields.scrollTop = scroll;
    // The control in the same place takes the focus, which after Add is the new one's first field.
    panel.querySelectorAll<HTMLElement>(CONTROLS)[place]?.focus();
  }

  private keep(): void {
    const isSaved = save(this.host.project(), this.draft);
    this.outcome.replaceChildren(...(isSaved ? [] : [caution(UNSAVED)]));
  }

  private reshape(change: () => void): void {
    change();
    this.keep();
    this.draw();
  }

  private followOtherTab(): void {
    const other = load(this.host.project());
    if (!other) return;
    this.draft = { ...other, at: Math.min(this.draft.at, other.pages.length - 1) };
    this.draw();
  }

  private pageTabs(): HTMLElement {
    const { draft } = this;
    const tabs = draft.pages.map((_, at) => {
      const tab = button(`${at + 1}`, () => this.reshape(() => Object.assign(draft, { at })));
      return Object.assign(tab, { ariaLabel: `Page ${at + 1}`, ariaPressed: `${at === draft.at}` });
    });
    const add = () => Object.assign(draft, { at: draft.pages.push(blankPage()) - 1 });
    return element(
      "div",
      { className: "buttons pages" },
      ...tabs,
      button("Add a page", () => this.reshape(add)),
    );
  }

  private pageButtons(): HTMLElement {
    const { draft } = this;
    const { pages, at } = draft;
    const mover = (label: string, to: number) => {
      const move = () => {
        pages.splice(to, 0, ...pages.splice(at, 1));
        draft.at = to;
      };
      return Object.assign(
        button(label, () => this.reshape(move)),
        { disabled: !pages[to] },
      );
    };
    const remove = () => {
      const removed = pages.splice(at, 1);
      this.reshape(() => Object.assign(draft, { at: Math.max(0, at - 1) }));
      const undo = () => {
        pages.splice(at, 0, ...removed);
        draft.at = at;
      };
      this.outcome.append(
        row(
          `Page ${at + 1} was deleted.`,
          button("Undo", () => this.reshape(undo)),
        ),
      );
    };
    const remover = Object.assign(button("Delete page", remove), { disabled: pages.length < 2 });
    return row(mover("Move earlier", at - 1), mover("Move later", at + 1), remover);
  }

  private adoption(): HTMLElement {
    const link = element("input", {});
    const adopt = async (address: string | Promise<string>) => {
      try {
        this.draft = draftOf(...(await this.host.adopt(await address)));
        this.reshape(() => {});
      } catch (cause) {
        this.outcome.replaceChildren(caution(`That cannot be opened: ${cause}.`));
      }
    };
    const pick = () => {
      const file = picker.files?.[0];
      if (file) adopt(file.size > MAX_FILE_BYTES ? Promise.reject("it is too large") : file.text());
    };
    const picker = element("input", { type: "file", hidden: true, onchange: pick });
    return element(
      "details",
      {},
      element("summary", {}, "Start from another lesson"),
      hint("It opens as a new project. This draft stays with the project that is open now."),
      labelled("Its link", link),
      row(
        button("Open the link", () => adopt(link.value)),
        button("Open a file…", () => picker.click()),
      ),
      picker,
    );
  }

  /** Gives `act` the title and the lesson file, or else says what the draft lacks. */
  private attempt(act: (title: string, file: string) => void): void {
    try {
      act(this.draft.title.trim(), lessonFile(this.draft));
    } catch (cause) {
      const at = cause instanceof Gap ? cause.page : undefined;
      if (at !== undefined) this.reshape(() => Object.assign(this.draft, { at }));
      const text = cause instanceof Error ? cause.message : cause;
      this.outcome.replaceChildren(caution(`The lesson is not ready: ${text}.`));
    }
  }

  private share(send: (address: string) => Promise<string>): void {
    this.attempt((title, file) => {
      const address = this.host.link(title, file);
      const link = element("input", { ariaLabel: "Link", readOnly: true, value: address });
      link.onfocus = () => link.select();
      const warning = this.host.warning(address);
      const advice = "Keep a copy: grading needs the lesson as you gave it out.";
      send(address).then((news) => {
        const note = warning ? caution(warning) : hint(advice);
        this.outcome.replaceChildren(element("strong", {}, news), link, note);
      });
    });
  }

  private async copy(address: string): Promise<string> {
    const refused = "The browser did not allow copying. Copy the link from here:";
    return (await copyText(address)) ? "Link copied" : refused;
  }

  private async download(address: string): Promise<string> {
    this.host.download(`${this.draft.title.trim()}.almanac`, address);
    return "File downloaded";
  }
}
