// Draws each flow path over its lines. An arrow runs between the lines and down the margin, so it crosses no code.

/** @typedef {{x: number, y: number}} Point */
/** @typedef {Point & {step: number}} Stop */

/**
 * The room that arrows have. `margin` is where the lane nearest to the code is, and `levels` are how far the arrows that
 * share the space between two lines stand from its middle.
 * @typedef {{lineHeight: number, margin: number, stopRadius: number, levels: number[]}} Room
 */

const [ARROW_HEAD, CORNER, LANE_WIDTH, LANES] = [3.5, 6, 6, 4];

/**
 * SVG path data for a line through `corners`, rounded at each, with an arrow head. The last stretch is vertical.
 * @param {Point[]} corners
 * @returns {string}
 */
export function arrow(corners) {
  /** @type {(from: Point, to: Point) => string} */
  const towards = (from, to) => {
    const share = Math.min(0.5, CORNER / Math.hypot(to.x - from.x, to.y - from.y));
    return `${from.x + (to.x - from.x) * share},${from.y + (to.y - from.y) * share}`;
  };
  const bends = corners
    .slice(1, -1)
    .map((corner, n) => `L${towards(corner, corners[n])} Q${corner.x},${corner.y} ${towards(corner, corners[n + 2])}`);
  const [first, [before, last]] = [corners[0], corners.slice(-2)];
  const back = Math.sign(before.y - last.y) * ARROW_HEAD;
  const head = `m${-ARROW_HEAD},${back} l${ARROW_HEAD},${-back} l${ARROW_HEAD},${back}`;
  return `M${first.x},${first.y} ${bends.join(" ")} L${last.x},${last.y} ${head}`;
}

/**
 * The corners of the arrow to each stop from the one before.
 * @param {Stop[]} stops
 * @param {Room} room
 * @returns {{step: number, corners: Point[]}[]}
 */
export function routes(stops, { lineHeight, margin, stopRadius, levels }) {
  /** @type {Map<number, number>} */
  const uses = new Map();
  /** @type {(stop: Stop, side: number) => number} A free level in the space above (-1) or below (1) a stop. */
  const level = (stop, side) => {
    const middle = Math.round(stop.y + (side * lineHeight) / 2);
    uses.set(middle, (uses.get(middle) ?? -1) + 1);
    return middle + levels[(uses.get(middle) ?? 0) % levels.length];
  };
  const hops = stops.slice(1).map((to, n) => {
    const lines = Math.round((to.y - stops[n].y) / lineHeight);
    return { from: stops[n], to, lines, leaves: lines > 0 ? 1 : -1, arrives: lines < 0 ? 1 : -1 };
  });
  // Only an arrow to the next line has no choice of sides. The others take the side of a stop that is free.
  hops.forEach((hop, n) => {
    const [before, after] = [hops[n - 1], hops[n + 1]];
    if (Math.abs(hop.lines) === 1) return;
    if (before) hop.leaves = -before.arrives;
    if (hop.lines === 0) hop.arrives = hop.leaves;
    else if (after && Math.abs(after.lines) === 1) hop.arrives = -after.leaves;
  });
  let lane = 0;
  return hops.flatMap(({ from, to, lines, leaves, arrives }, n) => {
    if (from.step + 1 !== to.step) return [];
    // Two arrows at one side of a stop stand apart.
    const start = { x: from.x - (hops[n - 1]?.arrives === leaves ? 4 : 0), y: from.y + leaves * stopRadius };
    const end = { x: to.x + (hops[n + 1]?.leaves === arrives ? 4 : 0), y: to.y + arrives * stopRadius };
    const y = level(to, arrives);
    let way = [{ x: start.x, y }];
    if (Math.abs(lines) > 1) {
      const [x, out] = [margin - (lane++ % LANES) * LANE_WIDTH, level(from, leaves)];
      way = [{ x: start.x, y: out }, { x, y: out }, { x, y }];
    }
    return [{ step: to.step, corners: [start, ...way, { x: end.x, y }, end] }];
  });
}

/**
 * Draws an error's path, again whenever its lines wrap anew, and ties each sentence of it to its place.
 * @param {HTMLElement} card
 */
export function drawPath(card) {
  /** @param {string} selector */
  const parts = (selector) => /** @type {HTMLElement[]} */ ([...card.querySelectorAll(selector)]);
  const stops = parts(".stop").sort((a, b) => Number(a.dataset.step) - Number(b.dataset.step));
  if (stops.length === 0) return;
  const [code, line] = parts(".flow, .line");
  code.insertAdjacentHTML("beforeend", '<svg class="arrows" aria-hidden="true"></svg>');
  const [canvas] = parts(".arrows");
  new ResizeObserver(() => {
    if (!code.isConnected) return;
    const [origin, style] = [canvas.getBoundingClientRect(), getComputedStyle(line)];
    const places = stops.map((stop) => {
      const box = stop.getBoundingClientRect();
      const [x, y] = [box.left + box.width / 2 - origin.left, box.top + box.height / 2 - origin.top];
      return { x, y, step: Number(stop.dataset.step) };
    });
    const margin = parseFloat(style.paddingLeft) + parseFloat(style.textIndent) - 10;
    const room = { lineHeight: parseFloat(style.lineHeight), margin, stopRadius: 10, levels: [0, -4, 4] };
    canvas.innerHTML = routes(places, room)
      .map(({ step, corners }) => `<path data-step="${step}" d="${arrow(corners)}"/>`)
      .join("");
  }).observe(code);

  /** @param {string} [step] */
  const choose = (step) => {
    for (const part of parts("[data-step], [data-on]")) {
      const steps = (part.dataset.step ?? part.dataset.on ?? "").split(" ");
      part.classList.toggle("current", step !== undefined && steps.includes(step));
    }
  };
  for (const part of parts(".path [data-step], .stop")) {
    for (const event of ["mouseenter", "focus"]) part.addEventListener(event, () => choose(part.dataset.step));
    for (const event of ["mouseleave", "blur"]) part.addEventListener(event, () => choose());
  }
}
