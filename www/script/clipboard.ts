/**
 * Whether the text reached the clipboard, which plain HTTP and some settings forbid. Safari takes
 * a write only during the user's gesture, so text that is still to come goes in as a promise.
 */
export async function copyText(text: string | Promise<string>): Promise<boolean> {
  if (typeof text !== "string") {
    try {
      const blob = text.then((text) => new Blob([text], { type: "text/plain" }));
      await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
      return true;
    } catch {
      // Browsers that take no promise allow a late write.
      return copyText(await text);
    }
  }
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}
