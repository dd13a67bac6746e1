// Making and finding elements. A string given to these is always text.

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function button(label: string, act: () => void, attributes: Record<string, string> = {}): HTMLButtonElement {
  const element = make("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", act);
  return element;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element as Kind;
}

export const all = (parent: ParentNode, selector: string): HTMLElement[] => [
  ...parent.querySelectorAll<HTMLElement>(selector),
];

/** A sentence whose `quoted` parts are code. */
export function prose(sentence: string): HTMLElement {
  const parts = sentence.split(/`([^`]+)`/);
  return make("span", {}, ...parts.map((part, index) => (index % 2 === 0 ? part : make("code", {}, part))));
}

/** A card of plain words. */
export const remark = (...children: (Node | string)[]): HTMLElement => make("p", { class: "card plain" }, ...children);

/** Says something across the top of the page, until it is dismissed. */
export function notify(message: string): void {
  const notice = byId("notice");
  notice.replaceChildren(
    make("span", {}, message),
    button("Dismiss", () => notice.replaceChildren()),
  );
}
