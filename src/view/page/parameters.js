// A field for each parameter. Its text goes to the server as `--set` would take it; the file is never changed.

import { byId, element } from "./dom.js";

/** @typedef {(name: string, value: string | null) => void} Setter */

/** An optional `~`, a number and the rest. */
const QUANTITY = /^(~?)\s*(-?(?:\d+\.?\d*|\.\d+))\s*([a-zA-Z][\w^/*-]*)?$/;

/** A bare number gets the unit of the present value. @param {string} text @param {string} present */
function withUnit(text, present) {
  const [typed, unit] = [QUANTITY.exec(text), QUANTITY.exec(present)?.[3]];
  return typed && !typed[3] && unit ? `${text} ${unit}` : text;
}

/** @param {string} text @param {number} step */
function stepped(text, step) {
  const [, guess, number, unit] = QUANTITY.exec(text) ?? [];
  return number ? `${guess}${Number((Number(number) + step).toPrecision(12))} ${unit ?? ""}`.trim() : text;
}

class Field {
  #input = element("input", "");
  #reset = element("button", "", "reset");
  #tag = element("span", "tag", "solved");
  #present = "";
  /** What was last shown or sent; other text is being typed. */
  #agreed = "";

  /** @param {string} name @param {Setter} set */
  constructor(name, set) {
    const input = this.#input;
    const label = Object.assign(element("label", "", name), { htmlFor: `parameter-${name}`, title: name });
    Object.assign(input, { id: label.htmlFor, spellcheck: false, autocomplete: "off" });
    this.row = element("div", "parameter", label, this.#reset, this.#tag, input);
    const send = () => {
      const text = input.type === "checkbox" ? String(input.checked) : withUnit(input.value.trim(), this.#present);
      if (text === this.#agreed) return void (input.value = text);
      input.value = this.#agreed = text;
      set(name, text || null);
    };
    this.#reset.title = "Use the file's value";
    this.#reset.onclick = () => set(name, null);
    input.onchange = send;
    input.onkeydown = (event) => {
      const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (event.key === "Escape") input.value = this.#agreed;
      if (!direction || input.type !== "text") return;
      event.preventDefault();
      input.value = stepped(input.value, direction * (event.shiftKey ? 10 : event.altKey ? 0.1 : 1));
      send();
    };
  }

  /** @param {Parameter} parameter @param {string | undefined} setting @param {boolean} isBusy */
  show(parameter, setting, isBusy) {
    const input = this.#input;
    const isGuess = parameter.is_solved && setting?.startsWith("~");
    const text = isGuess && !isBusy ? `~${parameter.value}` : (setting ?? parameter.value);
    const isInUse =
      document.activeElement === input && input.type === "text" && (isBusy || input.value !== this.#agreed);
    this.#present = parameter.value;
    input.type = ["true", "false"].includes(parameter.value) ? "checkbox" : "text";
    input.checked = text === "true";
    if (!isInUse) input.value = this.#agreed = text;
    this.row.classList.toggle("changed", setting !== undefined);
    this.#reset.hidden = setting === undefined;
    this.#tag.hidden = !parameter.is_solved || setting !== undefined;
  }
}

export class Parameters {
  /** @type {Map<string, Field>} */
  #fields = new Map();
  #set;

  /** @param {Setter} set */
  constructor(set) {
    this.#set = set;
  }

  /** @param {State} state */
  show({ inputs, settings, activity }) {
    // A setting for a parameter that has gone still needs its reset button.
    const set = new Map(Object.entries(settings));
    const gone = [...set].filter(([name]) => inputs.parameters.every((parameter) => parameter.name !== name));
    const parameters = [...inputs.parameters, ...gone.map(([name, value]) => ({ name, value, is_solved: false }))];
    const names = parameters.map(({ name }) => name);
    if (String(names) !== String([...this.#fields.keys()])) {
      this.#fields = new Map(names.map((name) => [name, this.#fields.get(name) ?? new Field(name, this.#set)]));
      byId("parameters").replaceChildren(...[...this.#fields.values()].map((field) => field.row));
    }
    for (const own of parameters) this.#fields.get(own.name)?.show(own, set.get(own.name), activity !== null);
    byId("parameters-panel").hidden = names.length === 0 && !inputs.freedoms;
    Object.assign(byId("freedoms"), { textContent: inputs.freedoms ?? "", hidden: !inputs.freedoms });
  }
}
