// Finds the system's browsers, before any package is installed. Run with a name, it prints that
// one's path or fails.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const PLACES = {
  chromium: {
    names: ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"],
    mac: "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  },
  firefox: {
    names: ["firefox-esr", "firefox"],
    mac: "/Applications/Firefox.app/Contents/MacOS/firefox",
  },
};

export function pathOf(browser) {
  const [{ names, mac }, variable] = [PLACES[browser], browser.toUpperCase()];
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = process.env[variable] ?? [...onPath, mac].find(existsSync);
  if (!path) throw new Error(`${browser} was not found: put it on PATH, or set ${variable}`);
  return path;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(pathOf(process.argv[2]));
