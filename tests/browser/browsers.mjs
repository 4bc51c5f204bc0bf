// Starts the system's browsers.

import { chromium } from "playwright-core";
import { pathOf } from "./places.mjs";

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

/** This takes the place of Playwright's list. */
const UNWANTED_IN_CHROMIUM = [
  // Each window would start processes for its own toolbar, which costs as much as a short test.
  "InitialWebUI,PreloadTopChromeWebUI,SpareRendererForSitePerProcess",
  "WebUIOmniboxAimPopup,WebUIOmniboxPopup",
  // These use the network.
  "AimEnabled,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints",
  "PreconnectToSearch",
  // Playwright depends on their being off.
  "AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync,PaintHolding",
  "DestroyProfileOnBrowserClose,HttpsFirstBalancedModeAutoEnable,HttpsUpgrades",
  "SuppressFullscreenFromUnfocusedView,ThirdPartyStoragePartitioning",
];

export function launchChromium(...flags) {
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", ...flags];
  args.push(`--disable-features=${UNWANTED_IN_CHROMIUM.join()}`);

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
