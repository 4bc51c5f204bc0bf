// The service worker. The files of a release never change, so they come from the cache. The page
// and the manual are whatever the host says they are, redirects and errors included, and the saved
// copies stand in only when the host does not answer.

export {};

declare const self: ServiceWorkerGlobalScope;
declare const RELEASE: string;
/** The files in the release's folder. */
declare const FILES: string[];
/** The files whose addresses stay the same from one release to the next. */
declare const PAGES: string[];

const SCOPE = self.registration.scope;
// Several copies of the site can share one origin, and so one cache storage.
const PREFIX = `almanac ${SCOPE} `;
const CACHE = PREFIX + RELEASE;
const PATIENCE_MS = 3000;
/** What a proxy says for a host that is down. */
const UNREACHABLE = [502, 503, 504];

let isReplaced = false;

async function download(path: string): Promise<Response> {
  const response = await fetch(path, { cache: PAGES.includes(path) ? "no-cache" : "default" });
  if (!response.ok) throw new Error(`${path} could not be fetched (${response.status})`);
  // A browser refuses to navigate to a response that remembers having been redirected.
  return response.redirected ? new Response(response.body, response) : response;
}

async function install(): Promise<void> {
  const page = await download("index.html");
  if (!(await page.clone().text()).includes(RELEASE))
    throw new Error("a release is half-published");
  const cache = await caches.open(CACHE);
  const others = [...FILES, ...PAGES].filter((path) => path !== "index.html");
  await Promise.all(others.map(async (path) => cache.put(path, await download(path))));
  await cache.put("index.html", page);
  await self.skipWaiting();
}

async function ownCaches(): Promise<string[]> {
  return (await caches.keys()).filter((key) => key.startsWith(PREFIX));
}

/** The release before this one stays, for tabs that still run it. */
async function dropOldReleases(): Promise<void> {
  const others = (await ownCaches()).filter((key) => key !== CACHE);
  await Promise.all(others.slice(0, -1).map((key) => caches.delete(key)));
  await self.clients.claim();
}

/** A browser keeps a worker whose script is gone, even when another site has taken the address. */
async function leaveIfReplaced(): Promise<void> {
  const script = await fetch(self.location.href, { cache: "no-cache", redirect: "manual" });
  if (script.status >= 500 || (script.ok && (await script.text()).includes("release-"))) return;
  isReplaced = true;
  await self.registration.unregister();
  await Promise.all((await ownCaches()).map((key) => caches.delete(key)));
}

async function page(request: Request, path: string): Promise<Response> {
  const saved = await caches.match(path, { cacheName: CACHE });
  if (!saved) return fetch(request);
  // A navigation's redirect is not followed here, but handed to the browser.
  const fresh = fetch(request, { cache: "no-cache" }).then(
    (response) => (UNREACHABLE.includes(response.status) ? saved : response),
    () => saved,
  );
  // The saved page would hide a slow successor, and would register this worker again.
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS)).then(() =>
    isReplaced ? fresh : saved,
  );
  return Promise.race([fresh, late]);
}

async function file(request: Request): Promise<Response> {
  return (await caches.match(request)) ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(dropOldReleases()));
self.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(SCOPE)) return;
  if (request.mode === "navigate") event.waitUntil(leaveIfReplaced().catch(() => {}));
  const path = request.url.slice(SCOPE.length).replace(/[?#].*/, "");
  // Hosts differ in whether they show `index.html` and `.html` in an address.
  const known = [path, `${path}index.html`, `${path}.html`].find((name) => PAGES.includes(name));
  if (known) event.respondWith(page(request, known));
  else if (path.startsWith("release-")) event.respondWith(file(request));
});
