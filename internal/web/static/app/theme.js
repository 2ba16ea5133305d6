// Light, dark, or whichever the system prefers.

import { recall, remember } from "./memory.js";

const themes = ["auto", "light", "dark"];

/** Fires "change" when the colours do, for what is painted on a canvas. */
export const palette = new EventTarget();

/** @param {HTMLElement} control */
export function offerThemes(control) {
  let theme = themes.find((name) => name === recall("theme")) ?? "auto";
  const apply = () => {
    document.documentElement.dataset.theme = theme;
    control.textContent = `Theme: ${theme}`;
    palette.dispatchEvent(new Event("change"));
  };
  control.onclick = () => {
    theme = themes[(themes.indexOf(theme) + 1) % themes.length];
    remember("theme", theme, true);
    apply();
  };
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", apply);
  apply();
}
