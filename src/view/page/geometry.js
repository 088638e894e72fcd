// The solid's arrays, and the lines that are worked out from them. Positions are from the solid's centre.

import { vector } from "./camera.js";

/** Numbers for each vertex and each line, in the order of geometry.rs. */
export const VERTEX = 7;
export const LINE = 8;

/** @param {string} text */
function decoded(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes.buffer;
}

/** The largest of 1, 2 and 5 times a power of ten that is not above `limit`. @param {number} limit */
export function roundLength(limit) {
  const decade = 10 ** Math.floor(Math.log10(limit));
  return Number((decade * ([5, 2].find((step) => step * decade <= limit) ?? 1)).toPrecision(1));
}

export class Geometry {
  /** @param {Solid} solid */
  constructor(solid) {
    this.solid = solid;
    this.center = vector((axis) => (solid.min[axis] + solid.max[axis]) / 2);
    this.size = vector((axis) => solid.max[axis] - solid.min[axis]);
    this.diagonal = Math.hypot(...this.size);
    this.vertices = new Float32Array(decoded(solid.geometry.vertices));
    this.triangles = new Uint32Array(decoded(solid.geometry.triangles));
    this.lines = new Float32Array(decoded(solid.geometry.lines));
    this.tips = new Set(solid.geometry.tips);
  }

  /** Where curved faces turn away from the viewer. @param {Vector} toward */
  silhouettes(toward) {
    return this.#contour([...toward, -1e-3], 3, this.tips);
  }

  /** Where a plane cuts the faces. @param {number[]} plane */
  cut(plane) {
    return this.#contour(plane, 0, new Set());
  }

  /**
   * Lines of no edge, along which a linear function of three numbers of the vertices, from `first`, is zero.
   * @param {number[]} factors @param {number} first @param {Set<number>} tips Lines near these run to them.
   */
  #contour([x, y, z, constant], first, tips) {
    const { vertices, triangles } = this;
    const level = new Float32Array(vertices.length / VERTEX);
    for (let vertex = 0, at = first; vertex < level.length; vertex++, at += VERTEX) {
      level[vertex] = vertices[at] * x + vertices[at + 1] * y + vertices[at + 2] * z + constant;
    }
    /** @param {number} from @param {number} to @param {number} fraction */
    const between = (from, to, fraction) =>
      vector((axis) => vertices[from * VERTEX + axis] * (1 - fraction) + vertices[to * VERTEX + axis] * fraction);
    const lines = [];
    for (let at = 0; at < triangles.length; at += 3) {
      const [a, b, c] = [triangles[at], triangles[at + 1], triangles[at + 2]];
      if (level[a] > 0 === level[b] > 0 && level[b] > 0 === level[c] > 0) continue;
      const tip = [a, b, c].find((corner) => tips.has(corner));
      const ends = [
        [a, b],
        [b, c],
        [c, a],
      ]
        .filter(([from, to]) => level[from] > 0 !== level[to] > 0)
        .map(([from, to]) =>
          from === tip || to === tip
            ? between(tip, tip, 0)
            : between(from, to, level[from] / (level[from] - level[to])),
        );
      lines.push(...ends[0], ...ends[1], -1, 0);
    }
    return new Float32Array(lines);
  }

  /** Round coordinates on the plane that the solid stands on. Every fifth line is stronger. */
  grid() {
    const step = roundLength(this.diagonal / 10);
    const { min, max } = this.solid;
    const first = [0, 1].map((axis) => Math.floor(min[axis] / step) - 3);
    const last = [0, 1].map((axis) => Math.ceil(max[axis] / step) + 3);
    /** @param {number[]} steps */
    const point = (steps) => vector((axis) => (axis === 2 ? min[2] : steps[axis] * step) - this.center[axis]);
    const lines = [];
    for (const axis of [0, 1]) {
      for (let at = first[axis]; at <= last[axis]; at++) {
        lines.push(...point(first.with(axis, at)), ...point(last.with(axis, at)), -1, at % 5 === 0 ? 0 : 1);
      }
    }
    return new Float32Array(lines);
  }
}
