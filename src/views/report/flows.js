// Pointing at a box in the picture of flows dims all that is on no route through it.

/**
 * @param {HTMLElement} part
 * @returns {string[]}
 */
const routesOf = (part) => part.dataset.routes?.match(/\S+/g) ?? [];

/** @param {HTMLElement} [box] Left out, everything is shown again. */
function showRoutes(box) {
  const shown = new Set(box ? routesOf(box) : []);
  for (const part of all(document, ".flows [data-routes]")) {
    const isShown = !box || part === box || routesOf(part).some((route) => shown.has(route));
    part.classList.toggle("dim", !isShown);
  }
}

for (const box of all(document, ".flows g")) {
  for (const event of ["pointerenter", "focus"]) box.addEventListener(event, () => showRoutes(box));
  for (const event of ["pointerleave", "blur"]) box.addEventListener(event, () => showRoutes());
}
