// The service worker. The page comes from the network when there is one, so a new release shows
// at the next visit. The files of a release never change, so they come from the cache.

export {};

declare const self: ServiceWorkerGlobalScope;
declare const RELEASE: string;
declare const FILES: string[];

// Several copies of the site can share one origin, and so one cache storage.
const PREFIX = `almanac ${self.registration.scope} `;
const CACHE = PREFIX + RELEASE;
const PATIENCE_MS = 3000;

async function install(): Promise<void> {
  const page = await fetch("./", { cache: "no-cache" });
  if (!(await page.clone().text()).includes(RELEASE))
    throw new Error("a release is half-published");
  const cache = await caches.open(CACHE);
  await cache.addAll(FILES);
  await cache.put("./", page);
  await self.skipWaiting();
}

/** The release before this one stays, for tabs that still run it. */
async function dropOldReleases(): Promise<void> {
  const others = (await caches.keys()).filter((key) => key.startsWith(PREFIX) && key !== CACHE);
  await Promise.all(others.slice(0, -1).map((key) => caches.delete(key)));
  await self.clients.claim();
}

async function page(request: Request): Promise<Response> {
  const saved = await caches.match("./", { cacheName: CACHE });
  if (!saved) return fetch(request);
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const fresh = await fetch("./", { cache: "no-cache", signal }).catch(() => undefined);
  return fresh?.ok && !fresh.redirected ? fresh : saved;
}

async function file(request: Request): Promise<Response> {
  return (await caches.match(request)) ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(dropOldReleases()));
self.addEventListener("fetch", (event) => {
  const { url } = event.request;
  if (!url.startsWith(self.registration.scope)) return;
  const path = url.slice(self.registration.scope.length).replace(/[?#].*/, "");
  if (path === "" || path === "index.html") event.respondWith(page(event.request));
  else if (path.startsWith("release-")) event.respondWith(file(event.request));
});
