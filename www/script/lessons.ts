// The course's files, and the form for writing a lesson, lie beside this script. Neither is part
// of the first load.

import type { Host } from "./author/host";

export async function fetchLessonFile(name: string): Promise<string> {
  const response = await fetch(new URL(`lessons/${encodeURIComponent(name)}`, import.meta.url));
  if (!response.ok) throw new Error(response.statusText);
  return response.text();
}

export async function openAuthor(panel: HTMLElement, host: Host): Promise<void> {
  const address = new URL("author.js", import.meta.url).href;
  const form: typeof import("./author/form") = await import(address);
  form.mount(panel, host);
}
