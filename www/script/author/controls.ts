// Plain controls. A teacher's words are only ever set as text.

type Child = Node | string | false | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

export function button(label: string, act: () => void, className = "outlined"): HTMLButtonElement {
  return element("button", { type: "button", className, onclick: act }, label);
}

export function labelled(label: string, control: HTMLElement): HTMLElement {
  // Otherwise what a control holds would count as part of its name.
  control.setAttribute("aria-label", label);
  return element("label", {}, element("span", {}, label), control);
}

export function line(value: string, set: (value: string) => void, placeholder = ""): HTMLElement {
  const input = element("input", { value, placeholder, oninput: () => set(input.value) });
  return input;
}

/** An empty field gives `undefined`. */
export function number(value: number | undefined, set: (value?: number) => void): HTMLInputElement {
  const oninput = () => set(Number.isFinite(input.valueAsNumber) ? input.valueAsNumber : undefined);
  const input = element("input", { type: "number", step: "any", value: `${value ?? ""}`, oninput });
  return input;
}

export function lines(value: string, set: (value: string) => void, rows: number): HTMLElement {
  const area = element("textarea", { value, rows, oninput: () => set(area.value) });
  return area;
}

export function tick(label: string, checked: boolean, set: (on: boolean) => void): HTMLElement {
  const box = element("input", { type: "checkbox", checked, onchange: () => set(box.checked) });
  return element("label", { className: "tick" }, box, label);
}

/** Each entry is a value and its label. */
export function menu(
  entries: string[][],
  value: string,
  set: (value: string) => void,
): HTMLElement {
  const options = entries.map(([value, label]) => new Option(label, value));
  const select = element("select", { onchange: () => set(select.value) }, ...options);
  select.value = value;
  return select;
}

export function group(legend: string, ...children: Child[]): HTMLElement {
  return element("fieldset", {}, element("legend", {}, legend), ...children);
}

export function row(...children: Child[]): HTMLElement {
  return element("div", { className: "buttons" }, ...children);
}

export function hint(text: string): HTMLElement {
  return element("p", { className: "hint" }, text);
}
