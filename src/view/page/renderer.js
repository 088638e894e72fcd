// Draws the solid with WebGL 2, and finds what is under a pixel by drawing numbers in place of colours.

import { dot, vector } from "./camera.js";
import { LINE, VERTEX } from "./geometry.js";
import { FACES, HOVERED, LINES, Pass, SELECTED, TABLE_WIDTH } from "./shaders.js";

/** @import { Camera } from "./camera.js" */
/** @import { Geometry } from "./geometry.js" */
/** @typedef {{ array: WebGLVertexArrayObject, buffer: WebGLBuffer, count: number }} Batch */
/** @typedef {{ showsGrid: boolean, showsHiddenEdges: boolean, isDark: boolean }} Look */
/** @typedef {{ axis: number, fraction: number }} Section A plane across an axis, and how far through the solid. */

const INK = [0.11, 0.13, 0.17];
/** In CSS pixels. */
const EDGE_WIDTH = 1.3;
const PICKING_WIDTH = 8;

export class Renderer {
  /** @type {Geometry | null} */
  geometry = null;
  /** @type {Section | null} */
  section = null;
  #table = new Uint8Array();
  #hasLit = false;
  /** What the silhouettes, the section's outline and the picking buffer were last made for. */
  #silhouetteKey = "";
  #cutKey = "";
  #pickingKey = "";

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.faceProgram = this.#program(FACES);
    this.lineProgram = this.#program(LINES);
    this.faces = this.#batch([3, 3, 1], VERTEX, 0);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    this.edges = this.#batch([3, 3, 2], LINE, 1);
    this.silhouettes = this.#batch([3, 3, 2], LINE, 1);
    this.cut = this.#batch([3, 3, 2], LINE, 1);
    this.grid = this.#batch([3, 3, 2], LINE, 1);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    this.picking = { frame: gl.createFramebuffer(), color: gl.createRenderbuffer(), depth: gl.createRenderbuffer() };
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.POLYGON_OFFSET_FILL);
    gl.disable(gl.DITHER);
  }

  /** @param {{ vertex: string, fragment: string }} source */
  #program({ vertex, fragment }) {
    const gl = this.gl;
    const program = gl.createProgram();
    for (const [kind, text] of new Map([
      [Number(gl.VERTEX_SHADER), vertex],
      [gl.FRAGMENT_SHADER, fragment],
    ])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, text);
      gl.compileShader(shader);
      if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) console.error(gl.getShaderInfoLog(shader));
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    return program;
  }

  /** @param {number[]} sizes Of the attributes. @param {number} stride @param {number} divisor @returns {Batch} */
  #batch(sizes, stride, divisor) {
    const gl = this.gl;
    const batch = { array: gl.createVertexArray(), buffer: gl.createBuffer(), count: 0 };
    gl.bindVertexArray(batch.array);
    gl.bindBuffer(gl.ARRAY_BUFFER, batch.buffer);
    let offset = 0;
    sizes.forEach((size, location) => {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, size, gl.FLOAT, false, stride * 4, offset * 4);
      gl.vertexAttribDivisor(location, divisor);
      offset += size;
    });
    return batch;
  }

  /** @param {Batch} batch @param {Float32Array} numbers @param {number} count */
  #fill(batch, numbers, count = numbers.length / LINE) {
    this.gl.bindBuffer(this.gl.ARRAY_BUFFER, batch.buffer);
    this.gl.bufferData(this.gl.ARRAY_BUFFER, numbers, this.gl.STATIC_DRAW);
    batch.count = count;
  }

  /** @param {Geometry | null} geometry */
  show(geometry) {
    const gl = this.gl;
    this.geometry = geometry;
    this.#silhouetteKey = this.#cutKey = this.#pickingKey = "";
    if (!geometry) return;
    this.#fill(this.faces, geometry.vertices, geometry.triangles.length);
    gl.bindVertexArray(this.faces.array);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, geometry.triangles, gl.STATIC_DRAW);
    this.#fill(this.edges, geometry.lines);
    this.#fill(this.grid, geometry.grid());
    const { faces, edges } = geometry.solid;
    this.#table = new Uint8Array(Math.ceil((faces.length + edges.length) / TABLE_WIDTH) * TABLE_WIDTH * 4);
    faces.forEach((face, index) => this.#table.set(face.color, index * 4));
    this.light({ faces: [], edges: [] }, { faces: [], edges: [] });
  }

  /** @param {Lit} selected @param {Lit} hovered */
  light(selected, hovered) {
    if (!this.geometry) return;
    const [gl, table, firstEdge] = [this.gl, this.#table, this.geometry.solid.faces.length];
    for (let at = 3; at < table.length; at += 4) table[at] = 0;
    for (const [light, { faces, edges }] of new Map([
      [HOVERED, hovered],
      [SELECTED, selected],
    ])) {
      for (const face of faces) table[face * 4 + 3] = light;
      for (const edge of edges) table[(firstEdge + edge) * 4 + 3] = light;
    }
    this.#hasLit = [selected, hovered].some(({ faces, edges }) => faces.length + edges.length > 0);
    const rows = table.length / 4 / TABLE_WIDTH;
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, TABLE_WIDTH, rows, 0, gl.RGBA, gl.UNSIGNED_BYTE, table);
  }

  /**
   * Gives the functions that draw into a buffer with `ratio` pixels for each CSS pixel.
   * @param {Geometry} geometry @param {Camera} camera
   * @param {number} width @param {number} height @param {number} ratio
   */
  #painters(geometry, camera, width, height, ratio) {
    const gl = this.gl;
    const { right, up, toward } = camera.axes();
    const offset = vector((axis) => geometry.center[axis] - camera.target[axis]);
    const pixel = camera.scale / ratio;
    const depth = geometry.diagonal * 1.2 + camera.scale * 20;
    // Where `plane · (x, y, z, 1)` is positive, on the viewer's side, the solid is cut away.
    const plane = [0, 0, 0, 0];
    if (this.section) {
      const { axis, fraction } = this.section;
      plane[axis] = toward[axis] < 0 ? -1 : 1;
      // A little aside, since a face often lies just in the middle.
      plane[3] = -plane[axis] * (fraction - 0.5) * geometry.size[axis] - geometry.diagonal * 1e-5;
    }
    /** @param {WebGLProgram} program @param {Batch} batch @param {number} pass */
    const use = (program, batch, pass) => {
      /** @param {string} name */
      const uniform = (name) => gl.getUniformLocation(program, name);
      gl.useProgram(program);
      gl.bindVertexArray(batch.array);
      gl.uniformMatrix3fv(uniform("turn"), true, [...right, ...up, ...toward]);
      gl.uniform3f(uniform("shift"), dot(offset, right), dot(offset, up), 0);
      gl.uniform3f(uniform("zoom"), 2 / (width * pixel), 2 / (height * pixel), -1 / depth);
      gl.uniform1i(uniform("pass"), pass);
      gl.uniform4fv(uniform("section"), batch === this.grid || batch === this.cut ? [0, 0, 0, 0] : plane);
      return uniform;
    };
    gl.viewport(0, 0, width, height);
    gl.depthMask(true);
    gl.depthFunc(gl.LEQUAL);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT | gl.STENCIL_BUFFER_BIT);
    return {
      plane,
      /**
       * A line of sight starts inside the material where it meets more back faces than front ones.
       * @param {number} pass
       */
      cap: (pass) => {
        use(this.faceProgram, this.faces, pass);
        gl.disable(gl.CULL_FACE);
        gl.enable(gl.STENCIL_TEST);
        gl.stencilFunc(gl.NEVER, 0, 255);
        gl.stencilOpSeparate(gl.BACK, gl.INCR_WRAP, gl.KEEP, gl.KEEP);
        gl.stencilOpSeparate(gl.FRONT, gl.DECR_WRAP, gl.KEEP, gl.KEEP);
        gl.drawElements(gl.TRIANGLES, this.faces.count, gl.UNSIGNED_INT, 0);
        // The nearest back face is that of the part that was cut.
        gl.stencilFunc(gl.NOTEQUAL, 0, 255);
        gl.stencilOp(gl.KEEP, gl.KEEP, gl.KEEP);
        gl.depthMask(true);
        gl.clear(gl.DEPTH_BUFFER_BIT);
        gl.enable(gl.CULL_FACE);
        gl.cullFace(gl.FRONT);
        gl.drawElements(gl.TRIANGLES, this.faces.count, gl.UNSIGNED_INT, 0);
        gl.cullFace(gl.BACK);
        gl.disable(gl.STENCIL_TEST);
      },
      /**
       * Faces lean back by `room` pixels' worth of their slope, to show their edges whole.
       * @param {number} pass @param {number} room
       */
      faces: (pass, room) => {
        use(this.faceProgram, this.faces, pass);
        if (pass === Pass.ghost) gl.disable(gl.CULL_FACE);
        else gl.enable(gl.CULL_FACE);
        gl.polygonOffset(room * ratio, 2);
        gl.drawElements(gl.TRIANGLES, this.faces.count, gl.UNSIGNED_INT, 0);
      },
      /**
       * Lines come `lift` pixels forward, but never far enough to pass through a thin wall.
       * @param {Batch} batch @param {number} pass @param {number} thickness @param {number[]} ink @param {number} lift
       */
      lines: (batch, pass, thickness, ink, lift = 0.5) => {
        const uniform = use(this.lineProgram, batch, pass);
        gl.disable(gl.CULL_FACE);
        gl.polygonOffset(0, 0);
        gl.uniform2f(uniform("halfWindow"), width / 2, height / 2);
        gl.uniform1f(uniform("thickness"), thickness * ratio);
        gl.uniform1f(uniform("lift"), Math.min(lift * camera.scale, geometry.diagonal * lift * 2e-3));
        gl.uniform1i(uniform("firstEdge"), geometry.solid.faces.length);
        gl.uniform4fv(uniform("ink"), ink);
        if (batch.count > 0) gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, batch.count);
      },
    };
  }

  /** @param {Camera} camera @param {number} ratio @param {Look} look */
  draw(camera, ratio, look) {
    const { gl, geometry } = this;
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    if (!geometry) return gl.clear(gl.COLOR_BUFFER_BIT);
    const { toward } = camera.axes();
    if (this.#silhouetteKey !== String(toward)) this.#fill(this.silhouettes, geometry.silhouettes(toward));
    this.#silhouetteKey = String(toward);
    const paint = this.#painters(geometry, camera, gl.drawingBufferWidth, gl.drawingBufferHeight, ratio);
    gl.depthMask(false);
    const gridInk = look.isDark ? [0.8, 0.86, 0.95, 0.17] : [0.25, 0.33, 0.45, 0.24];
    if (look.showsGrid && Math.abs(toward[2]) > 0.02) paint.lines(this.grid, Pass.shaded, 1, gridInk);
    gl.depthMask(true);
    paint.faces(Pass.shaded, 1.3);
    gl.depthMask(false);
    gl.depthFunc(gl.GREATER);
    if (this.#hasLit) paint.faces(Pass.ghost, 1.3);
    if (this.#hasLit) paint.lines(this.edges, Pass.ghost, EDGE_WIDTH, [...INK, 0.4]);
    for (const batch of look.showsHiddenEdges ? [this.edges, this.silhouettes] : []) {
      paint.lines(batch, Pass.shaded, 1, [...INK, 0.3]);
    }
    gl.depthFunc(gl.LEQUAL);
    for (const batch of [this.silhouettes, this.edges]) paint.lines(batch, Pass.shaded, EDGE_WIDTH, [...INK, 1]);
    if (!this.section) return;
    paint.cap(Pass.cap);
    if (this.#cutKey !== String(paint.plane)) this.#fill(this.cut, geometry.cut(paint.plane));
    this.#cutKey = String(paint.plane);
    gl.depthFunc(gl.ALWAYS);
    paint.lines(this.cut, Pass.shaded, EDGE_WIDTH, [...INK, 1]);
  }

  /**
   * What is at `x` and `y` in a window of this size, all in CSS pixels.
   * @param {Camera} camera @param {number} width @param {number} height @param {number} x @param {number} y
   * @returns {Picked | null}
   */
  pick(camera, width, height, x, y) {
    const { gl, geometry, picking } = this;
    if (!geometry) return null;
    gl.bindFramebuffer(gl.FRAMEBUFFER, picking.frame);
    const key = JSON.stringify([camera, width, height, this.section]);
    if (this.#pickingKey !== key) {
      /** @param {WebGLRenderbuffer} buffer @param {number} format @param {number} attachment */
      const attach = (buffer, format, attachment) => {
        gl.bindRenderbuffer(gl.RENDERBUFFER, buffer);
        gl.renderbufferStorage(gl.RENDERBUFFER, format, width, height);
        gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, buffer);
      };
      attach(picking.color, gl.RGBA8, gl.COLOR_ATTACHMENT0);
      attach(picking.depth, gl.DEPTH24_STENCIL8, gl.DEPTH_STENCIL_ATTACHMENT);
      const paint = this.#painters(geometry, camera, width, height, 1);
      paint.faces(Pass.picking, PICKING_WIDTH / 3);
      paint.lines(this.edges, Pass.picking, PICKING_WIDTH, [...INK, 1]);
      // A narrow pass in front keeps one edge from burying another that is close to it.
      paint.lines(this.edges, Pass.picking, 2, [...INK, 1], 1.2);
      if (this.section) paint.cap(Pass.pickingCap);
      this.#pickingKey = key;
    }
    const bytes = new Uint8Array(4);
    gl.readPixels(Math.floor(x), height - 1 - Math.floor(y), 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    const [index, firstEdge] = [(bytes[0] | (bytes[1] << 8) | (bytes[2] << 16)) - 1, geometry.solid.faces.length];
    if (index < 0) return null;
    return index < firstEdge ? { kind: "faces", index } : { kind: "edges", index: index - firstEdge };
  }
}
