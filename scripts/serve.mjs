// A static file server on loopback, for ./run and the browser tests.
// Usage: node scripts/serve.mjs FOLDER

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * @param {string} folder
 * @param {string} base the path under which the folder is served
 * @param {string} url
 */
function fileOf(folder, base, url) {
  const path = decodeURIComponent(new URL(url, "http://localhost").pathname);
  const file = join(folder, path.slice(base.length), path.endsWith("/") ? "index.html" : "");
  if (!path.startsWith(base) || !file.startsWith(folder + sep)) throw new Error("not in the site");
  return file;
}

/**
 * @param {string} folder
 * @param {string} base
 * @returns {import("node:http").RequestListener}
 */
export function answerFrom(folder, base) {
  return async (request, response) => {
    try {
      const file = fileOf(resolve(folder), base, request.url ?? "/");
      const contents = await readFile(file);
      const type = TYPES[extname(file)] ?? "application/octet-stream";
      response.writeHead(200, { "content-type": type, "cache-control": "no-cache" }).end(contents);
    } catch {
      response.writeHead(404).end("Not found");
    }
  };
}

/**
 * @param {string} folder
 * @param {{ port?: number, base?: string }} [options] port 0 takes any free one
 */
export async function serve(folder, { port = 0, base = "/" } = {}) {
  const server = createServer(answerFrom(folder, base));
  await once(server.listen(port, "127.0.0.1"), "listening");
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { url: `http://127.0.0.1:${address.port}${base}`, close };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const folder = process.argv[2] ?? "dist";
  const port = Number(process.env.PORT ?? 8080);
  const { url } = await serve(folder, { port }).catch((error) => {
    if (error.code !== "EADDRINUSE") throw error;
    // Browsers keep saved work by address, so say why it may seem to be gone.
    console.log(`Port ${port} is taken. Projects saved at that address stay there.`);
    return serve(folder);
  });
  console.log(`Almanac is at ${url} (Ctrl-C stops it)`);
}
