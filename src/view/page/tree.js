// The feature tree. Only open branches have elements, and a long list shows a page at a time.

import { byId, element, icon } from "./dom.js";

/** @typedef {{ onHover(feature: Feature | null): void, onPick(feature: Feature): void }} Listener */

const PAGE = 200;
/** More features than this from one loop are folded into one row. */
const LONGEST_RUN = 4;
/** Ends the name of such a row, after the name of its first feature. */
const RUN = "…";

/** @type {Record<Feature["role"], string>} */
const ICONS = {
  add: "M2.5 2.5h11v11h-11zM5.5 8h5M8 5.5v5",
  cut: "M2.5 2.5h11v11h-11zM5.5 8h5",
  intersect: "M2.5 2.5h8v8h-8zM5.5 5.5h8v8h-8z",
  apply: "M8 1.8l5.5 3v6.4L8 14.2l-5.5-3V4.8zM2.5 4.8L8 8l5.5-3.2M8 8v6.2",
  place: "M2.5 5.5h8v8h-8zM2.5 5.5l3-3h8v8l-3 3M10.5 5.5l3-3",
  mate: "M6.5 2.5v11M9.5 2.5v11M1.5 8h5M9.5 8h5",
  guide: "M2 12c5 2 4-10 12-8",
  sketch: "M2.5 13.5l1-3.5 7.5-7.5 2.5 2.5-7.5 7.5zM9.5 4l2.5 2.5",
  measure: "M2.5 4v8M13.5 4v8M2.5 8h11",
  note: "M2.5 2.5h5.5l6 6-5.5 5.5-6-6zM5.5 5.5h0.01",
};

const PATTERN_ICON = "M2.5 2.5h4v4h-4zM9.5 2.5h4v4h-4zM2.5 9.5h4v4h-4zM9.5 9.5h4v4h-4z";

/** Built-in features with an icon of their own. */
const KIND_ICONS = new Map([
  ["fillet", "M2.5 13.5v-4a7 7 0 0 1 7-7h4v11z"],
  ["chamfer", "M2.5 13.5v-5l6-6h5v11z"],
  ["hole", "M2.5 2.5h11v11h-11zM5.5 8a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0"],
  ["shell", "M2.5 2.5v11h11v-11h-3v8h-5v-8z"],
  ["mirror", "M8 2v12M5.5 4.5v7H2zM10.5 4.5v7H14z"],
]);

/** @param {Feature} feature */
function iconOf({ kind, role }) {
  return icon(kind.endsWith("_pattern") ? PATTERN_ICON : (KIND_ICONS.get(kind) ?? ICONS[role]));
}

/** @param {Feature} feature @returns {number[]} */
export function facesOf(feature) {
  return [...new Set([...feature.faces, ...feature.children.flatMap(facesOf)])];
}

/** @param {Feature[]} features @returns {Feature[]} */
function folded(features) {
  /** @param {Feature} feature */
  const stem = ({ name, place }) =>
    `${name.replace(/(\[\d+\])+$/, "").replace(/((?:^|\.)_[^.]*?)\d+$/, "$1")} ${place}`;
  /** @type {Feature[][]} */
  const runs = [];
  for (const feature of features) {
    const own = { ...feature, children: folded(feature.children) };
    const run = runs.at(-1);
    if (run && stem(run[0]) === stem(own)) run.push(own);
    else runs.push([own]);
  }
  return runs.flatMap((run) =>
    run.length > LONGEST_RUN
      ? [{ ...run[0], name: run[0].name + RUN, values: `× ${run.length}`, faces: [], children: run }]
      : run,
  );
}

export class Tree {
  #root = byId("tree");
  /** @type {Feature[]} */
  #features = [];
  /** How many children each open branch shows, by name. @type {Map<string, number>} */
  #open = new Map([["", PAGE]]);
  /** The rows in order. @type {Map<HTMLElement, Feature>} */
  #rows = new Map();
  #selected = "";
  #origin = "";
  #listener;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
    this.#root.onpointerleave = () => listener.onHover(null);
  }

  /** @param {Feature[]} features */
  show(features) {
    this.#features = folded(features);
    this.#render();
  }

  /** @param {string} name @param {Feature[]} features @returns {Feature | undefined} */
  find(name, features = this.#features) {
    for (const feature of features) {
      const found = feature.name === name ? feature : this.find(name, feature.children);
      if (found) return found;
    }
  }

  /**
   * Marks the selected feature, and the last row in sight that the name `origin` lies within.
   * @param {string} selected @param {string} origin
   */
  mark(selected, origin) {
    [this.#selected, this.#origin] = [selected, origin];
    /** @param {Feature} feature @returns {boolean} */
    const holds = ({ name, children }) =>
      name.endsWith(RUN) ? children.some(holds) : [".", "["].some((next) => `${origin}.`.startsWith(name + next));
    const maker = [...this.#rows].findLast(([, feature]) => holds(feature))?.[0];
    for (const [row, feature] of this.#rows) {
      row.setAttribute("aria-selected", String(feature.name === selected));
      row.classList.toggle("origin", row === maker);
    }
    maker?.scrollIntoView({ block: "nearest" });
  }

  #render() {
    const focused = this.#rows.get(/** @type {HTMLElement} */ (document.activeElement))?.name;
    this.#rows.clear();
    this.#root.replaceChildren();
    this.#addRows("", this.#features, 0);
    this.mark(this.#selected, this.#origin);
    [...this.#rows.keys()][0]?.setAttribute("tabindex", "0");
    [...this.#rows].find(([, feature]) => feature.name === focused)?.[0].focus();
  }

  /** @param {string} parent @param {Feature[]} features @param {number} depth */
  #addRows(parent, features, depth) {
    const shown = this.#open.get(parent) ?? 0;
    for (const feature of features.slice(0, shown)) {
      this.#root.append(this.#row(feature, depth));
      this.#addRows(feature.name, feature.children, depth + 1);
    }
    if (shown > 0 && features.length > shown) {
      const more = this.#root.appendChild(element("button", "more", `${features.length - shown} more…`));
      more.style.setProperty("--depth", String(depth));
      more.onclick = () => this.#reveal(parent, shown * 2);
    }
  }

  /** @param {string} name @param {number} count */
  #reveal(name, count) {
    this.#open.set(name, count);
    this.#render();
  }

  /** @param {Feature} feature @param {number} depth */
  #row(feature, depth) {
    const own = feature.name.slice(feature.name.lastIndexOf(".") + 1).replace(new RegExp(`(\\[\\d+\\])*${RUN}`), "");
    const isNamed = !own.startsWith("_");
    const kind = isNamed && !["group", "sketch"].includes(feature.kind) ? feature.kind : "";
    const twist = element("span", "twist");
    const label = element("span", "label", isNamed ? own : feature.kind);
    const detail = element(
      "span",
      "detail",
      [kind, feature.values].filter(Boolean).join(feature.name.endsWith(RUN) ? " " : " · "),
    );
    const row = element("div", `feature ${feature.role}`, twist, iconOf(feature), label, detail);
    const isOpen = Boolean(this.#open.get(feature.name));
    const toggle = () => feature.children.length > 0 && this.#reveal(feature.name, isOpen ? 0 : PAGE);
    row.classList.toggle("suppressed", feature.is_suppressed);
    row.style.setProperty("--depth", String(depth));
    Object.assign(row, { role: "treeitem", ariaLevel: String(depth + 1), tabIndex: -1, title: feature.statement });
    if (feature.children.length > 0) row.setAttribute("aria-expanded", String(isOpen));
    row.onpointerenter = () => this.#listener.onHover(feature);
    row.onclick = (event) =>
      event.target === twist && feature.children.length > 0 ? toggle() : this.#listener.onPick(feature);
    row.ondblclick = (event) => event.target !== twist && toggle();
    row.onkeydown = (event) => {
      const rows = [...this.#rows];
      const step = { ArrowUp: -1, ArrowDown: 1, Enter: 0 }[event.key];
      const [next, own] = rows[rows.findIndex(([other]) => other === row) + (step ?? NaN)] ?? [];
      if (next && own) {
        event.preventDefault();
        next.focus();
        this.#listener.onPick(own);
      } else if (event.key === (isOpen ? "ArrowLeft" : "ArrowRight")) toggle();
    };
    this.#rows.set(row, feature);
    return row;
  }
}
