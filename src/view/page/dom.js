// The page is built from elements and text nodes, never from markup, so a user's text stays text.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} outline An SVG path in a square of 16. */
export function icon(outline) {
  const namespace = "http://www.w3.org/2000/svg";
  const picture = document.createElementNS(namespace, "svg");
  picture.setAttribute("viewBox", "0 0 16 16");
  picture.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", outline);
  return picture;
}

/** @param {HTMLElement} list @param {Row[]} rows */
export function fillList(list, rows) {
  /** @param {string} value */
  const raised = (value) => value.replace(/\^2\b/g, "²").replace(/\^3\b/g, "³");
  list.replaceChildren(...rows.flatMap((row) => [element("dt", "", row.name), element("dd", "", raised(row.value))]));
}

/** @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}

/** Runs `action` for a key that is pressed outside a field. @param {string} key @param {() => void} action */
export function shortcut(key, action) {
  addEventListener("keydown", (event) => {
    const isPlain = !(event.ctrlKey || event.metaKey || event.altKey || event.target instanceof HTMLInputElement);
    if (isPlain && event.key.toLowerCase() === key) action();
  });
}
