// Pointing at terms, choosing a translation, and folding the derivation.

/**
 * @param {ParentNode} parent
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
const all = (parent, selector) => Array.from(parent.querySelectorAll(selector));

const types = all(document, "#types li").map((item) => item.textContent ?? "");
/** For each term of the source, the number of its type and that of the last term inside it. */
const terms = (all(document, "#types")[0]?.dataset.terms?.match(/\S+/g) ?? []).map((row) => row.split(":").map(Number));
const lasts = terms.map(([, last]) => last);
const tip = all(document, "#tip")[0];
const listings = all(document, ".listing").map((element) => new Listing(element, lasts));

/**
 * Shows a term's type under `anchor`, and lights the term up here and in the translation beside it.
 * @param {Listing} listing
 * @param {number} [term] Left out, it clears what is shown.
 * @param {HTMLElement} [anchor]
 */
function point(listing, term, anchor) {
  const pair = listing.element.closest(".compare");
  for (const other of listings) {
    const isBeside = other !== listing && pair !== null && pair.contains(other.element);
    other.light(other === listing || isBeside ? term : undefined);
    if (isBeside) other.reveal();
  }
  const isTyped = term !== undefined && listing.element.classList.contains("typed");
  tip.textContent = isTyped ? types[terms[term][0]] : "";
  if (!isTyped || !anchor) return;
  const box = anchor.getBoundingClientRect();
  const left = Math.max(8, Math.min(box.left, document.documentElement.clientWidth - tip.offsetWidth - 8));
  const fitsBelow = box.bottom + tip.offsetHeight + 8 < window.innerHeight;
  tip.style.left = `${left + window.scrollX}px`;
  tip.style.top = `${(fitsBelow ? box.bottom + 4 : box.top - tip.offsetHeight - 4) + window.scrollY}px`;
}

function showChosenTranslation() {
  const chosen = all(document, ".choice :checked").map((input) => input.getAttribute("value"));
  for (const pane of all(document, "[data-translation]")) pane.hidden = pane.dataset.translation !== chosen.join(" ");
}

for (const listing of listings.filter(({ order }) => order.length > 0)) {
  followPointerAndKeys(listing, (term, piece) => point(listing, term, piece));
}
all(document, ".diagnostic").forEach(drawPath);
all(document, ".flows").forEach(followRoutes);
for (const hasse of all(document, ".policy .diagram")) hasse.scrollLeft = (hasse.scrollWidth - hasse.clientWidth) / 2;
// A browser may restore the choice after the page has loaded.
for (const event of ["change", "pageshow"]) window.addEventListener(event, showChosenTranslation);
for (const button of all(document, "[data-unfold]")) {
  button.addEventListener("click", () => {
    for (const step of all(document, ".tree details")) step.toggleAttribute("open", button.dataset.unfold === "true");
  });
}
