// Follows the server's state.

import { showPanels, showStatus } from "./panels.js";
import { Parameters } from "./parameters.js";
import { Selection } from "./selection.js";

const RETRY_MILLISECONDS = 1000;

/** @param {string} path @param {RequestInit} [options] */
async function ask(path, options) {
  const response = await fetch(`api/${path}`, options);
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** Settings are sent one after another, so that the last one typed wins. */
let sending = Promise.resolve();

const selection = new Selection();
const parameters = new Parameters((name, value) => {
  const body = JSON.stringify({ [name]: value });
  sending = sending
    .then(() => ask("settings", { method: "POST", headers: { "Content-Type": "application/json" }, body }))
    .catch((error) => showStatus("offline", `${name} was not set: ${error.message}`));
});

/** A hidden tab holds no request, since a browser allows only a few to one server. */
async function untilVisible() {
  while (document.hidden)
    await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
}

async function follow() {
  /** @type {State | null} */
  let state = null;
  /** @type {Model | null} */
  let model = null;
  for (;;) {
    await untilVisible();
    /** @type {State} */
    const next = await ask(state ? `state?after=${state.revision}` : "state");
    if (next.model_revision !== state?.model_revision) {
      model = await ask("model");
      selection.show(model);
    }
    state = next;
    parameters.show(state);
    showPanels(state, model, selection.stage.canDraw);
  }
}

for (;;) {
  await follow().catch((error) => {
    console.warn(error);
    showStatus("offline", "feadel is not running; waiting for it");
  });
  await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
}
