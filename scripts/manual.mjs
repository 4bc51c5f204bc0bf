// Turns docs/*.md into the pages of the site's manual. They link only by relative paths.

import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import Slugger from "github-slugger";
import { Marked } from "marked";

const DOCS = "docs";
const FIRST_PAGE = "tutorial.md";
/** These speak of the source tree, which a reader of the site does not have. */
const LEFT_OUT = ["architecture.md"];

/**
 * @typedef {{ id: string, html: string }} Section
 * @typedef {{ name: string, title: string, body: string, sections: Section[] }} Page
 */

/** @returns {Map<string, Uint8Array>} each page and picture, by its name in the manual's folder */
export function manual() {
  /** @type {Map<string, Uint8Array>} */
  const files = new Map();
  const pages = pageNames().map((name) => render(name, files));
  for (const page of pages) files.set(htmlName(page.name), Buffer.from(frame(page, pages)));
  files.set("index.html", Buffer.from(forwarding(htmlName(FIRST_PAGE))));
  return files;
}

/** In the order of the README's table. A page that it does not list yet comes last. */
function pageNames() {
  const rows = readFileSync("README.md", "utf8").matchAll(/^\| \[.+?\]\(docs\/(.+?\.md)\)/gm);
  const listed = [...rows].map((row) => String(row[1]));
  const present = readdirSync(DOCS).filter((name) => name.endsWith(".md"));
  const names = new Set([FIRST_PAGE, ...listed, ...present.sort()]);
  return [...names].filter((name) => !LEFT_OUT.includes(name));
}

/** @param {string} link */
const htmlName = (link) => link.replace(/^([\w-]+)\.md(?=#|$)/, "$1.html");

/** @param {string} text */
const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/**
 * @param {string} name
 * @param {Map<string, Uint8Array>} pictures takes those that the page shows
 * @returns {Page}
 */
function render(name, pictures) {
  /** @type {Page} */
  const page = { name, title: "", body: "", sections: [] };
  // Anchors are those of the repository's host, so that one link serves in both places.
  const slugger = new Slugger();
  const markdown = new Marked({
    walkTokens(token) {
      if (token.type === "link") token.href = htmlName(token.href);
      if (token.type !== "image") return;
      pictures.set(basename(token.href), readFileSync(join(DOCS, token.href)));
      token.href = basename(token.href);
    },
    renderer: {
      heading({ tokens, depth }) {
        const html = this.parser.parseInline(tokens);
        const words = this.parser.parseInline(tokens, this.parser.textRenderer);
        const id = slugger.slug(words);
        if (depth === 1) page.title ||= escaped(words);
        if (depth === 2) page.sections.push({ id, html: escaped(words) });
        return `<h${depth} id="${id}">${html}</h${depth}>\n`;
      },
      link({ href, tokens }) {
        const isLeftOut = LEFT_OUT.includes(href.replace(/\.html(#.*)?$/, ".md"));
        return isLeftOut && this.parser.parseInline(tokens);
      },
      // In these pages, `<name>` is something that a user types.
      html: ({ text }) => escaped(text),
    },
  });
  page.body = markdown
    .parse(readFileSync(join(DOCS, name), "utf8"), { async: false })
    // What scrolls sideways must be within reach of the keyboard.
    .replace(/<(pre|table)>/g, '<$1 tabindex="0">');
  if (!page.title) throw new Error(`${join(DOCS, name)} needs a title, as in "# Title"`);
  return page;
}

/**
 * @param {Page} page
 * @param {Page[]} pages
 */
function frame(page, pages) {
  /** @param {Page} each */
  const entry = (each) => {
    if (each !== page) return `<li><a href="${htmlName(each.name)}">${each.title}</a></li>`;
    const sections = page.sections.map(({ id, html }) => `<li><a href="#${id}">${html}</a></li>`);
    return `<li><a href="#" aria-current="page">${page.title}</a><ul>${sections.join("")}</ul></li>`;
  };
  const next = pages[pages.indexOf(page) + 1];
  const onward = next
    ? `<p class="next"><a href="${htmlName(next.name)}">Next: ${next.title}</a></p>`
    : "";
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${page.title} · Almanac manual</title>
<link rel="icon" href="icon.svg">
<link rel="stylesheet" href="manual.css">
<script src="manual.js"></script>
<header><strong>Almanac manual</strong><a class="to-contents" href="#_contents">Contents</a><a href="../index.html">Open Almanac</a></header>
<main>
${page.body}${onward}
</main>
<nav id="_contents" aria-label="Contents"><ul>${pages.map(entry).join("")}</ul></nav>
</html>
`;
}

/** @param {string} target */
function forwarding(target) {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url=${target}">
<title>Almanac manual</title>
<link rel="icon" href="icon.svg">
<a href="${target}">The manual</a>
</html>
`;
}
