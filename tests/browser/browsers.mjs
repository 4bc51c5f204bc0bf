// Finds and starts the system's browsers. Run with a name, it prints that one's path or fails.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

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

/** Puppeteer's own profile already turns off updates, safe browsing and the health report. */
const QUIET_FIREFOX = {
  "app.normandy.enabled": false,
  "browser.region.network.url": "",
  "browser.region.update.enabled": false,
  "browser.topsites.contile.enabled": false,
  "dom.push.connection.enabled": false,
  "extensions.blocklist.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "network.captive-portal-service.enabled": false,
  // The tests' servers go by their address, so no name needs looking up.
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "toolkit.telemetry.enabled": false,
  "toolkit.telemetry.server": "data:,",
  "toolkit.telemetry.unified": false,
};

function pathOf(browser) {
  const [{ names, mac }, variable] = [PLACES[browser], browser.toUpperCase()];
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const path = process.env[variable] ?? [...onPath, mac].find(existsSync);
  if (!path) throw new Error(`${browser} was not found: put it on PATH, or set ${variable}`);
  return path;
}

export function launchChromium(...flags) {
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", ...flags];
  return chromium.launch({ executablePath: pathOf("chromium"), args });
}

/** Puppeteer drives it, because Playwright's WebDriver BiDi needs commands that Firefox ESR lacks. */
export async function launchFirefox() {
  const { launch } = await import("puppeteer-core");
  return launch({
    browser: "firefox",
    executablePath: pathOf("firefox"),
    defaultViewport: { width: 1440, height: 900 },
    extraPrefsFirefox: QUIET_FIREFOX,
    // Without it, a release of Firefox ignores `services.settings.server`.
    env: { ...process.env, MOZ_REMOTE_SETTINGS_DEVTOOLS: "1" },
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(pathOf(process.argv[2]));
