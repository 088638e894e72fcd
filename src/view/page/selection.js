// What is selected and what the pointer is over, in the picture, the tree and the card that names it.

import { byId, count, fillList, shortcut } from "./dom.js";
import { Stage } from "./stage.js";
import { Tree, facesOf } from "./tree.js";

/** @param {Picked[]} picked @param {Feature | null} feature @returns {Lit} */
function lit(picked, feature) {
  /** @param {Picked["kind"]} kind */
  const indices = (kind) => picked.filter((own) => own.kind === kind).map((own) => own.index);
  return { faces: feature ? facesOf(feature) : indices("faces"), edges: indices("edges") };
}

async function copy() {
  if (byId("selection").hidden) return;
  try {
    await navigator.clipboard.writeText(byId("expression").textContent ?? "");
    byId("copy").textContent = "Copied";
  } catch {
    // Without the clipboard's permission, the text is left selected for the keyboard.
    getSelection()?.selectAllChildren(byId("expression"));
  }
}

export class Selection {
  /** @type {Solid | null} */
  #solid = null;
  /** All of one kind. @type {Picked[]} */
  #picked = [];
  /** @type {Feature | null} */
  #feature = null;
  #hovered = lit([], null);

  stage = new Stage({
    onHover: (picked, x, y) => this.#hover(picked, x, y),
    onPick: (picked, adds) => this.#pick(picked, adds),
  });

  tree = new Tree({
    onHover: (feature) => this.#light(lit([], feature)),
    onPick: (feature) => this.#select([], feature),
  });

  constructor() {
    byId("copy").onclick = copy;
    shortcut("c", copy);
    shortcut("escape", () => this.#select([], null));
  }

  /** What was selected stays so if the new model has something of the same name. @param {Model | null} model */
  show(model) {
    const [solid, before] = [model?.body ?? null, this.#solid];
    const picked = this.#picked.map(({ kind, index }) => {
      const expression = before?.[kind][index].expression;
      return { kind, index: solid?.[kind].findIndex((own) => own.expression === expression) ?? -1 };
    });
    this.#solid = solid;
    this.stage.show(solid);
    this.tree.show(model?.features ?? []);
    this.#select(
      picked.filter(({ index }) => index >= 0),
      (this.#feature && this.tree.find(this.#feature.name)) ?? null,
    );
    this.#hover(null, 0, 0);
  }

  /** @param {Lit} hovered */
  #light(hovered) {
    if (JSON.stringify(hovered) === JSON.stringify(this.#hovered)) return;
    this.#hovered = hovered;
    this.stage.light(lit(this.#picked, this.#feature), hovered);
  }

  /** @param {Picked | null} picked @param {number} x @param {number} y */
  #hover(picked, x, y) {
    const label = byId("hover");
    label.hidden = !picked;
    if (picked && this.#solid) {
      label.textContent = this.#solid[picked.kind][picked.index].expression;
      label.style.left = `${Math.max(0, Math.min(x + 14, byId("stage").clientWidth - label.offsetWidth - 4))}px`;
      label.style.top = `${y + 18}px`;
    }
    this.#light(lit(picked ? [picked] : [], null));
  }

  /** @param {Picked | null} picked @param {boolean} adds */
  #pick(picked, adds) {
    if (!picked) return adds || this.#select([], null);
    const alike = adds ? this.#picked.filter(({ kind }) => kind === picked.kind) : [];
    const others = alike.filter(({ index }) => index !== picked.index);
    this.#select(others.length < alike.length ? others : [...others, picked], null);
  }

  /** @param {Picked[]} picked @param {Feature | null} feature */
  #select(picked, feature) {
    [this.#picked, this.#feature] = [picked, feature];
    const [solid, last] = [this.#solid, picked.at(-1)];
    this.#hovered = lit([], null);
    this.stage.light(lit(picked, feature), this.#hovered);
    this.tree.mark(feature?.name ?? "", solid && last?.kind === "faces" ? solid.faces[last.index].feature : "");
    byId("selection").hidden = !feature && !last;
    byId("copy").textContent = "Copy";
    if (feature) {
      const faces = { name: "Faces", value: String(facesOf(feature).length) };
      const place = feature.place ? [{ name: "Source", value: feature.place }] : [];
      fillCard("feature", feature.statement, [faces, ...place]);
    } else if (solid && last) {
      const entities = picked.map(({ kind, index }) => solid[kind][index]);
      const noun = last.kind.slice(0, -1);
      const terms = entities.map(({ expression }) => (expression.includes(" & ") ? `(${expression})` : expression));
      if (entities.length === 1) fillCard(noun, entities[0].expression, entities[0].facts);
      else fillCard(count(entities.length, noun), terms.join(" + "), []);
    }
  }
}

/** @param {string} kind @param {string} expression @param {Row[]} facts */
function fillCard(kind, expression, facts) {
  byId("selection-kind").textContent = kind;
  byId("expression").textContent = expression;
  fillList(byId("facts"), facts);
}
