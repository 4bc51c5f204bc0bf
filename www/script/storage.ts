let hasAsked = false;

/** Asks the browser, once a visit, not to clear this site's storage by itself. */
export function askToPersist(): void {
  if (hasAsked) return;
  hasAsked = true;
  // Plain HTTP has no such service, and a refusal changes nothing for the page.
  navigator.storage?.persist?.().catch(() => {});
}
