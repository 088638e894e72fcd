// The canvas with its camera, the pointer and the tools around it.

import { Camera, STANDARD_VIEWS, dot, vector } from "./camera.js";
import { byId, element, shortcut } from "./dom.js";
import { Geometry, roundLength } from "./geometry.js";
import { Renderer } from "./renderer.js";

/** @import { Direction } from "./camera.js" */
/**
 * @typedef {object} Listener
 * @property {(picked: Picked | null, x: number, y: number) => void} onHover
 * @property {(picked: Picked | null, adds: boolean) => void} onPick
 */

/** In CSS pixels: a press that moves less is a click. */
const DRAG = 4;
const TURN_PER_PIXEL = 0.008;
const TURN_MILLISECONDS = 220;
const SECTION_BUTTONS = ["section-x", "section-y", "section-z"];

export class Stage {
  #canvas = /** @type {HTMLCanvasElement} */ (byId("canvas"));
  #camera = new Camera();
  #dark = matchMedia("(prefers-color-scheme: dark)");
  /** @type {Renderer | null} */
  #renderer = null;
  /** @type {Geometry | null} */
  #geometry = null;
  /** Until the user pans or zooms, a part that changes is kept in view. */
  #isFitted = true;
  /** @type {{ from: Direction, to: Direction, began: number } | null} */
  #turning = null;
  #frame = 0;

  /** @param {Listener} listener */
  constructor(listener) {
    const gl = this.#canvas.getContext("webgl2", { antialias: true, stencil: true });
    this.canDraw = gl !== null;
    if (!gl) return;
    this.#renderer = new Renderer(gl);
    this.#canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    this.#canvas.addEventListener("webglcontextrestored", () => {
      this.#renderer = new Renderer(gl);
      this.#renderer.show(this.#geometry);
      this.#redraw();
    });
    this.#dark.addEventListener("change", () => this.#redraw());
    new ResizeObserver(() => {
      if (this.#isFitted) this.#fit();
      this.#draw();
    }).observe(this.#canvas);
    this.#addTools();
    this.#followPointer(listener);
  }

  /** @param {Solid | null} solid */
  show(solid) {
    this.#geometry = solid && new Geometry(solid);
    this.#renderer?.show(this.#geometry);
    // A small change is easier to see when the view stays still.
    const fitted = Object.assign(new Camera(), this.#camera);
    this.#fit(fitted);
    const [x, y] = this.#camera.project(fitted.target);
    const isNear = Math.abs(Math.log(fitted.scale / this.#camera.scale)) < 0.15 && Math.hypot(x, y) < 30;
    if (this.#isFitted && !isNear) this.#fit();
    this.#redraw();
  }

  /** @param {Lit} selected @param {Lit} hovered */
  light(selected, hovered) {
    this.#renderer?.light(selected, hovered);
    this.#redraw();
  }

  #fit(camera = this.#camera) {
    const { clientWidth, clientHeight } = this.#canvas;
    if (this.#geometry) camera.fit(this.#geometry.center, this.#geometry.size, clientWidth, clientHeight);
  }

  /** @param {Direction} to */
  #turnTo(to) {
    const { azimuth, elevation } = this.#camera;
    const turns = Math.round((azimuth - to.azimuth) / (2 * Math.PI));
    const began = matchMedia("(prefers-reduced-motion)").matches ? -Infinity : performance.now();
    this.#turning = { from: { azimuth: azimuth - turns * 2 * Math.PI, elevation }, to, began };
    this.#isFitted = true;
    this.#redraw();
  }

  #addTools() {
    Object.entries(STANDARD_VIEWS).forEach(([name, direction], key) => {
      const button = byId("views").appendChild(element("button", "", name));
      button.title = `${name} view (${key})`;
      button.onclick = () => this.#turnTo(direction);
      shortcut(String(key), () => button.click());
    });
    byId("fit").onclick = () => this.#turnTo({ ...this.#camera });
    for (const toggle of [byId("grid"), byId("hidden-edges")]) {
      toggle.onclick = () => {
        toggle.setAttribute("aria-pressed", String(!isPressed(toggle.id)));
        this.#redraw();
      };
    }
    for (const id of SECTION_BUTTONS) {
      byId(id).onclick = () => {
        for (const own of SECTION_BUTTONS)
          byId(own).setAttribute("aria-pressed", String(own === id && !isPressed(own)));
        byId("section-place").hidden = !isPressed(id);
        this.#redraw();
      };
    }
    byId("section-place").oninput = () => this.#redraw();
    for (const id of ["fit", "grid", "hidden-edges"]) shortcut(id[0], () => byId(id).click());
  }

  /** @param {MouseEvent} event */
  #pick(event) {
    const { clientWidth, clientHeight } = this.#canvas;
    return this.#renderer?.pick(this.#camera, clientWidth, clientHeight, event.offsetX, event.offsetY) ?? null;
  }

  /** @param {Listener} listener */
  #followPointer(listener) {
    const [canvas, camera] = [this.#canvas, this.#camera];
    /** @type {{ x: number, y: number, isDrag: boolean } | null} */
    let press = null;
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onpointerleave = () => listener.onHover(null, 0, 0);
    canvas.onpointercancel = () => (press = null);
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      if (event.isPrimary) press = { x: event.clientX, y: event.clientY, isDrag: false };
    };
    canvas.onpointerup = (event) => {
      if (press && !press.isDrag && event.button === 0) {
        listener.onPick(this.#pick(event), event.shiftKey || event.ctrlKey || event.metaKey);
      }
      press = null;
    };
    canvas.onpointermove = (event) => {
      if (!event.isPrimary) return;
      if (!press) return listener.onHover(this.#pick(event), event.offsetX, event.offsetY);
      const [x, y] = [event.clientX - press.x, event.clientY - press.y];
      if (!this.#geometry || (!press.isDrag && Math.hypot(x, y) < DRAG)) return;
      press = { x: event.clientX, y: event.clientY, isDrag: true };
      this.#turning = null;
      if (event.buttons === 1 && !event.shiftKey) {
        const to = { azimuth: camera.azimuth - x * TURN_PER_PIXEL, elevation: camera.elevation + y * TURN_PER_PIXEL };
        camera.turn(to, this.#pivot(this.#geometry));
      } else {
        camera.pan(x, y);
        this.#isFitted = false;
      }
      listener.onHover(null, 0, 0);
      this.#redraw();
    };
    /** @param {WheelEvent} event */
    const zoom = (event) => {
      event.preventDefault();
      if (!this.#geometry) return;
      // A pinch on a touchpad comes as a wheel with Ctrl, in small steps.
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 6 : 1);
      const { diagonal } = this.#geometry;
      const scale = Math.max(diagonal * 1e-6, Math.min(diagonal / 20, camera.scale * Math.exp(pixels * 0.0015)));
      camera.zoom(scale, event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2);
      this.#isFitted = false;
      listener.onHover(null, 0, 0);
      this.#redraw();
    };
    canvas.addEventListener("wheel", zoom, { passive: false });
  }

  /** The point within the solid's bounds that is nearest the window's middle. @param {Geometry} geometry */
  #pivot({ solid }) {
    return vector((axis) => Math.max(solid.min[axis], Math.min(solid.max[axis], this.#camera.target[axis])));
  }

  #redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#advanceTurn();
      this.#draw();
    });
  }

  #advanceTurn() {
    if (!this.#turning) return;
    const { from, to, began } = this.#turning;
    const left = (1 - Math.min((performance.now() - began) / TURN_MILLISECONDS, 1)) ** 2;
    this.#camera.azimuth = to.azimuth + (from.azimuth - to.azimuth) * left;
    this.#camera.elevation = to.elevation + (from.elevation - to.elevation) * left;
    this.#fit();
    if (left > 0) this.#redraw();
    else this.#turning = null;
  }

  #draw() {
    const [canvas, camera] = [this.#canvas, this.#camera];
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
      Math.round(side * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const look = {
      showsGrid: isPressed("grid"),
      showsHiddenEdges: isPressed("hidden-edges"),
      isDark: this.#dark.matches,
    };
    const axis = SECTION_BUTTONS.findIndex(isPressed);
    const fraction = /** @type {HTMLInputElement} */ (byId("section-place")).valueAsNumber;
    if (this.#renderer) this.#renderer.section = axis < 0 ? null : { axis, fraction };
    this.#renderer?.draw(camera, devicePixelRatio, look);
    const length = roundLength(camera.scale * 90);
    byId("ruler").textContent = this.#geometry ? `${length} mm` : "";
    byId("ruler").style.width = `${length / camera.scale}px`;
    drawAxes(camera);
  }
}

/** @param {string} id */
function isPressed(id) {
  return byId(id).getAttribute("aria-pressed") === "true";
}

/** @param {Camera} camera */
function drawAxes(camera) {
  const { right, up, toward } = camera.axes();
  for (const axis of [0, 1, 2].sort((a, b) => toward[a] - toward[b])) {
    const unit = vector((own) => (own === axis ? 30 : 0));
    const [x, y] = [dot(unit, right), -dot(unit, up)].map((value) => value.toFixed(2));
    const group = byId("axes").appendChild(/** @type {Element} */ (byId("axes").querySelector(`.${"xyz"[axis]}`)));
    const [line, ...ends] = group.children;
    line.setAttribute("x2", x);
    line.setAttribute("y2", y);
    for (const end of ends) end.setAttribute("transform", `translate(${x} ${y})`);
  }
}
