// Gives a page of the manual the theme and the text size that the reader chose in Almanac.

function preferences(): { dark?: boolean | null; text_size?: number | null } {
  try {
    return JSON.parse(localStorage.getItem("almanac/preferences/1") ?? "{}") ?? {};
  } catch {
    return {};
  }
}

const darkSystem = matchMedia("(prefers-color-scheme: dark)");

function follow(): void {
  const { dark, text_size } = preferences();
  document.documentElement.dataset.theme = (dark ?? darkSystem.matches) ? "dark" : "light";
  document.documentElement.style.fontSize = `${text_size ?? 100}%`;
}

follow();
darkSystem.addEventListener("change", follow);
addEventListener("storage", follow);

export {};
