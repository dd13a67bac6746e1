// Code whose terms light up.

/**
 * The term right around each term.
 * @param {number[]} lasts
 */
function parentsOf(lasts) {
  /** @type {(number | undefined)[]} */
  const parents = [];
  for (const number of lasts.keys()) {
    let parent = number > 0 ? number - 1 : undefined;
    while (parent !== undefined && lasts[parent] < number) parent = parents[parent];
    parents.push(parent);
  }
  return parents;
}

/** A block of code whose terms can be pointed at, or walked with the arrow keys. */
export class Listing {
  /**
   * @param {HTMLElement} element
   * @param {number[]} lasts The terms inside term `n` are numbered from `n` up to `lasts[n]`.
   */
  constructor(element, lasts) {
    this.element = element;
    this.lasts = lasts;
    this.pieces = /** @type {HTMLElement[]} */ ([...element.querySelectorAll("[data-t]")]);
    this.owners = this.pieces.map((piece) => Number(piece.dataset.t));
    /** @type {Map<number, HTMLElement>} The first piece of each term that shows here. */
    this.starts = new Map();
    const parents = this.pieces.length > 0 ? parentsOf(lasts) : [];
    this.pieces.forEach((piece, position) => {
      /** @type {number | undefined} */
      let term = this.owners[position];
      for (; term !== undefined && !this.starts.has(term); term = parents[term]) this.starts.set(term, piece);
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
      if (owner < term || owner > this.lasts[term]) return;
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

/**
 * @param {Listing} listing
 * @param {(term?: number, piece?: HTMLElement) => void} point Told each term that is pointed at, or that none is.
 */
export function followPointerAndKeys(listing, point) {
  const { element } = listing;
  const showCursor = () => {
    const term = listing.order[listing.cursor];
    listing.starts.get(term)?.scrollIntoView({ block: "nearest" });
    point(term, listing.starts.get(term));
  };
  /** @param {MouseEvent} event */
  const showPointed = ({ target }) => {
    if (!(target instanceof HTMLElement) || target.dataset.t === undefined) return point();
    listing.cursor = listing.order.indexOf(Number(target.dataset.t));
    point(Number(target.dataset.t), target);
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
    if (!element.matches(":focus-visible")) point();
  });
  element.addEventListener("focus", () => element.matches(":focus-visible") && showCursor());
  element.addEventListener("blur", () => point());
  element.addEventListener("keydown", (event) => {
    if (event.key === "Escape") return point();
    const target = listing.target(event.key);
    if (target === undefined || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    listing.cursor = target;
    showCursor();
  });
}
