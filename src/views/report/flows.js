// Pointing at a box in the picture of flows dims all that is on no route through it.

/**
 * @param {Element} part
 * @returns {string[]}
 */
const routesOf = (part) => part.getAttribute("data-routes")?.match(/\S+/g) ?? [];

/** @param {Element} picture */
export function followRoutes(picture) {
  /** @param {Element} [box] Left out, everything is shown again. */
  const showRoutes = (box) => {
    const shown = new Set(box ? routesOf(box) : []);
    for (const part of picture.querySelectorAll("[data-routes]")) {
      const isShown = !box || part === box || routesOf(part).some((route) => shown.has(route));
      part.classList.toggle("dim", !isShown);
    }
  };
  for (const box of picture.querySelectorAll("g")) {
    for (const event of ["pointerenter", "focus"]) box.addEventListener(event, () => showRoutes(box));
    for (const event of ["pointerleave", "blur"]) box.addEventListener(event, () => showRoutes());
  }
}
