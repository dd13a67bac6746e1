// Pointing at terms, choosing a translation, and folding the derivation.
"use strict";

/**
 * A term of the source. The terms inside it are numbered from its own number up to `last`.
 * @typedef {{type: string, last: number, parent: number | undefined}} Term
 */

/**
 * @param {ParentNode} parent
 * @param {string} selector
 * @returns {HTMLElement[]}
 */
const all = (parent, selector) => Array.from(parent.querySelectorAll(selector));

/** @returns {Term[]} */
function readTerms() {
  const types = all(document, "#types li").map((item) => item.textContent ?? "");
  const rows = document.getElementById("types")?.dataset.terms?.match(/\S+/g) ?? [];
  /** @type {Term[]} */
  const terms = [];
  rows.forEach((row, number) => {
    const [type, last] = row.split(":").map(Number);
    let parent = number > 0 ? number - 1 : undefined;
    while (parent !== undefined && terms[parent].last < number) parent = terms[parent].parent;
    terms.push({ type: types[type], last, parent });
  });
  return terms;
}

const terms = readTerms();
const tip = all(document, "#tip")[0];

/** A block of code whose terms can be pointed at, or walked with the arrow keys. */
class Listing {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    this.pieces = all(element, "[data-t]");
    this.owners = this.pieces.map((piece) => Number(piece.dataset.t));
    /** @type {Map<number, HTMLElement>} The first piece of each term that shows here. */
    this.starts = new Map();
    this.pieces.forEach((piece, position) => {
      /** @type {number | undefined} */
      let term = this.owners[position];
      for (; term !== undefined && !this.starts.has(term); term = terms[term].parent) this.starts.set(term, piece);
    });
    this.order = [...this.starts.keys()].sort((a, b) => a - b);
    this.cursor = 0;
    /** @type {HTMLElement[]} */
    this.lit = [];
  }

  /**
   * Lights a term's own pieces strongly, and those of the terms inside it softly.
   * @param {number | undefined} term
   */
  light(term) {
    for (const piece of this.lit) piece.classList.remove("pointed", "inside");
    this.lit = [];
    if (term === undefined || this.element.offsetParent === null) return;
    this.owners.forEach((owner, position) => {
      if (owner < term || owner > terms[term].last) return;
      this.pieces[position].classList.add(owner === term ? "pointed" : "inside");
      this.lit.push(this.pieces[position]);
    });
  }

  /** Scrolls the listing, and not the page, to the start of what is lit. */
  reveal() {
    const [piece, frame] = [this.lit[0]?.getBoundingClientRect(), this.element.getBoundingClientRect()];
    if (piece && (piece.top < frame.top || piece.bottom > frame.bottom)) {
      this.element.scrollTop += piece.top - frame.top - frame.height / 4;
    }
  }

  /**
   * The position in `order` that a key leads to.
   * @param {string} key
   * @returns {number | undefined}
   */
  target(key) {
    const last = this.order.length - 1;
    /** @param {number} position */
    const lineOf = (position) => this.starts.get(this.order[position])?.parentElement;
    let position = this.cursor;
    switch (key) {
      case "ArrowRight":
        return Math.min(position + 1, last);
      case "ArrowLeft":
        return Math.max(position - 1, 0);
      case "ArrowDown":
        while (position < last && lineOf(position) === lineOf(this.cursor)) position++;
        return position;
      case "ArrowUp":
        while (position > 0 && lineOf(position) === lineOf(this.cursor)) position--;
        while (position > 0 && lineOf(position - 1) === lineOf(position)) position--;
        return position;
      case "Home":
        return 0;
      case "End":
        return last;
      default:
        return undefined;
    }
  }
}

const listings = all(document, ".listing").map((element) => new Listing(element));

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
  tip.textContent = isTyped ? terms[term].type : "";
  if (!isTyped || !anchor) return;
  const box = anchor.getBoundingClientRect();
  const left = Math.max(8, Math.min(box.left, document.documentElement.clientWidth - tip.offsetWidth - 8));
  const fitsBelow = box.bottom + tip.offsetHeight + 8 < window.innerHeight;
  tip.style.left = `${left + window.scrollX}px`;
  tip.style.top = `${(fitsBelow ? box.bottom + 4 : box.top - tip.offsetHeight - 4) + window.scrollY}px`;
}

/** @param {Listing} listing */
function followPointerAndKeys(listing) {
  const { element } = listing;
  const showCursor = () => {
    const term = listing.order[listing.cursor];
    listing.starts.get(term)?.scrollIntoView({ block: "nearest" });
    point(listing, term, listing.starts.get(term));
  };
  /** @param {MouseEvent} event */
  const showPointed = ({ target }) => {
    if (!(target instanceof HTMLElement) || target.dataset.t === undefined) return point(listing);
    listing.cursor = listing.order.indexOf(Number(target.dataset.t));
    point(listing, Number(target.dataset.t), target);
  };
  // Code that scrolls under a resting pointer fires no `mousemove`, so it leaves the keyboard's place alone.
  /** @type {EventTarget | null} */
  let hovered = null;
  element.addEventListener("mousemove", (event) => {
    if (event.target !== hovered) showPointed(event);
    hovered = event.target;
  });
  element.addEventListener("click", showPointed);
  element.addEventListener("mouseleave", () => {
    hovered = null;
    if (!element.matches(":focus-visible")) point(listing);
  });
  element.addEventListener("focus", () => element.matches(":focus-visible") && showCursor());
  element.addEventListener("blur", () => point(listing));
  element.addEventListener("keydown", (event) => {
    if (event.key === "Escape") return point(listing);
    const target = listing.target(event.key);
    if (target === undefined || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    listing.cursor = target;
    showCursor();
  });
}

function showChosenTranslation() {
  const chosen = all(document, ".choice :checked").map((input) => input.getAttribute("value"));
  for (const pane of all(document, "[data-translation]")) pane.hidden = pane.dataset.translation !== chosen.join(" ");
}

listings.filter((listing) => listing.order.length > 0).forEach(followPointerAndKeys);
for (const hasse of all(document, ".policy .diagram")) hasse.scrollLeft = (hasse.scrollWidth - hasse.clientWidth) / 2;
// A browser may restore the choice after the page has loaded.
for (const event of ["change", "pageshow"]) window.addEventListener(event, showChosenTranslation);
for (const button of all(document, "[data-unfold]")) {
  button.addEventListener("click", () => {
    for (const step of all(document, ".tree details")) step.toggleAttribute("open", button.dataset.unfold === "true");
  });
}
