// The service worker, under hosts that behave in the ways that real ones do.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { answerFrom } from "../../scripts/serve.mjs";
import { eventually, pageTest, SITE } from "./harness.mjs";

const redirect = (response, location) => response.writeHead(302, { location }).end();
const html = (response, status, text) =>
  response.writeHead(status, { "content-type": "text/html" }).end(`<h1>${text}</h1>`);
const site = answerFrom(SITE, "/");

/** A test with a host of its own, whose `answer` it may change, and a page that has been saved. */
function hostTest(name, answer, body, start = "") {
  pageTest(name, async (open) => {
    const host = { answer };
    const server = createServer((request, response) => host.answer(request, response));
    await once(server.listen(0, "127.0.0.1"), "listening");
    host.url = `http://127.0.0.1:${server.address().port}/`;
    try {
      const ide = await open(host.url + start, { serviceWorkers: "allow" });
      await ide.page.waitForFunction(() => navigator.serviceWorker.controller);
      await body(ide, host);
      ide.errors = ide.errors.filter((error) => !error.startsWith("Failed to load resource"));
    } finally {
      server.close();
      server.closeAllConnections();
    }
  });
}

const goDown = (host) => {
  host.answer = (request) => request.socket.destroy();
};

async function visit(ide, address, heading) {
  // Without this, a change of the fragment alone would load nothing.
  await ide.page.goto("about:blank");
  await ide.page.goto(address);
  await ide.page.getByRole("heading", { name: heading, exact: true }).waitFor();
}

const HOSTS = {
  "redirects a folder to its index.html": (request, response) =>
    request.url === "/" ? redirect(response, "/index.html") : site(request, response),
  "hides index.html and .html": (request, response) => {
    const bare = request.url.replace(/(index)?\.html$/, "");
    if (bare !== request.url) return redirect(response, bare);
    return site({ url: /\/[\w-]+$/.test(bare) ? `${bare}.html` : bare }, response);
  },
};

for (const [habit, answer] of Object.entries(HOSTS)) {
  hostTest(`a host that ${habit} can be visited again, and offline`, answer, async (ide, host) => {
    await visit(ide, `${host.url}#example=sussman`, "Almanac");
    await ide.tab("blocks.sussman.pddl").waitFor();
    await visit(ide, `${host.url}manual/views.html`, "Views");
    const bookmark = ide.page.url();

    goDown(host);
    await visit(ide, bookmark, "Views");
    await visit(ide, `${host.url}manual/`, "Almanac in ten minutes");
    assert.ok(await ide.page.locator("html").getAttribute("data-theme"));
    await visit(ide, `${host.url}index.html`, "Almanac");
    await visit(ide, host.url, "Almanac");
    await ide.solve(/^Solved/);
  });
}

hostTest(
  "a host with no page for a folder works offline, and so does one behind a proxy",
  (request, response) =>
    request.url === "/" ? html(response, 403, "No") : site(request, response),
  async (ide, host) => {
    host.answer = (_, response) => html(response, 502, "Bad gateway");
    await visit(ide, `${host.url}index.html`, "Almanac");
    await ide.solve(/^Solved/);
  },
  "index.html",
);

const SUCCESSORS = {
  "redirects /": ({ url }, response) =>
    url === "/login" ? html(response, 200, "Later") : redirect(response, "/login"),
  "has nothing at /": (_, response) => html(response, 404, "Later"),
  "answers every address alike": (_, response) => html(response, 200, "Later"),
};

const isGone = (ide) =>
  eventually(async () => {
    const left = async () => [
      ...(await navigator.serviceWorker.getRegistrations()).map((each) => each.scope),
      ...(await caches.keys()),
    ];
    assert.deepEqual(await ide.page.evaluate(left), []);
  });

for (const [habit, answer] of Object.entries(SUCCESSORS)) {
  hostTest(`a later application that ${habit} gets its address`, site, async (ide, host) => {
    host.answer = answer;
    await visit(ide, host.url, "Later");
    await isGone(ide);
  });
}

hostTest("a slow later application is waited for, and gets its forms", site, async (ide, host) => {
  host.answer = ({ method, url }, response) =>
    // An error for its script keeps the service worker in place.
    html(response, url === "/offline.js" ? 500 : 200, `${method} ${url}`);
  await visit(ide, `${host.url}?page=2`, "GET /?page=2");
  await ide.page.setContent('<form method="post" action="/"><button>Send</button></form>');
  await ide.button("Send").click();
  await ide.page.getByRole("heading", { name: "POST /" }).waitFor();

  host.answer = ({ url }, response) =>
    setTimeout(html, url === "/" ? 4000 : 0, response, 404, "Later");
  await visit(ide, host.url, "Later");
  await isGone(ide);
});
