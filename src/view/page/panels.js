// The header, the lists of values and the diagnostics.

import { byId, count, element, fillList } from "./dom.js";

/** @param {"good" | "busy" | "error" | "offline"} state @param {string} text */
export function showStatus(state, text) {
  byId("status").dataset.state = state;
  byId("status").textContent = text;
}

/** @param {string} id @param {Row[]} rows */
function showRows(id, rows) {
  fillList(byId(id), rows);
  /** @type {HTMLElement} */ (byId(id).parentElement).hidden = rows.length === 0;
}

let shownDiagnostics = "";

/** @param {Diagnostic[]} diagnostics */
function showDiagnostics(diagnostics) {
  // Leaving the same ones alone keeps them open or closed, and scrolled.
  if (shownDiagnostics === JSON.stringify(diagnostics)) return;
  shownDiagnostics = JSON.stringify(diagnostics);
  const items = diagnostics.map(({ severity, code, message, rendered }) => {
    const summary = element("summary", "", element("span", "code", `${severity} ${code}`), message);
    const source = rendered.slice(rendered.indexOf("\n", rendered.indexOf(message) + message.length) + 1);
    return Object.assign(element("details", severity, summary, element("pre", "", source)), {
      open: severity === "error",
    });
  });
  byId("diagnostics").replaceChildren(...items.filter((item) => item.open), ...items.filter((item) => !item.open));
  byId("diagnostics").hidden = items.length === 0;
}

/** @param {State} state @param {Model | null} model @param {boolean} canDraw */
export function showPanels(state, model, canDraw) {
  const errors = state.diagnostics.filter(({ severity }) => severity === "error").length;
  const time = state.seconds < 1 ? `${Math.round(state.seconds * 1000)} ms` : `${state.seconds.toFixed(1)} s`;
  if (state.activity) showStatus("busy", `${state.activity}…`);
  else if (errors) showStatus("error", count(errors, "error") + (model?.body ? "; showing the last good solid" : ""));
  else showStatus("good", `Built in ${time}`);
  document.title = `${errors ? "⚠ " : ""}${model?.name ?? state.file} · feadel`;
  byId("name").textContent = model?.name ?? "feadel";
  byId("file").textContent = state.file;
  const absence = model ? "No solid yet" : state.activity ? `${state.activity}…` : "Nothing has been built yet";
  const notice = !canDraw ? "This browser has no WebGL 2, so the part cannot be drawn" : model?.body ? "" : absence;
  Object.assign(byId("notice"), { textContent: notice, hidden: !notice });
  showRows("outputs", state.inputs.outputs);
  showRows("measurements", model?.body?.measurements ?? []);
  showDiagnostics(state.diagnostics);
}
