// Finds and starts the system's Chromium. Run by itself, it prints the path or fails.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const MAC = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome";

function browserPath() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = process.env.CHROMIUM ?? [...onPath, MAC].find(existsSync);
  if (!path) throw new Error("no Chromium was found: put it on PATH, or set CHROMIUM");
  return path;
}

export function launch() {
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking"];
  return chromium.launch({ executablePath: browserPath(), args });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(browserPath());
