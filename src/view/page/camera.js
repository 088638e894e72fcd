// A parallel projection that orbits about Z.

/** @typedef {{ azimuth: number, elevation: number }} Direction In radians; azimuth 0 looks at the front. */

const QUARTER = Math.PI / 2;

/** @type {Record<string, Direction>} */
export const STANDARD_VIEWS = {
  Iso: { azimuth: QUARTER / 2, elevation: Math.atan(Math.SQRT1_2) },
  Front: { azimuth: 0, elevation: 0 },
  Back: { azimuth: Math.PI, elevation: 0 },
  Left: { azimuth: -QUARTER, elevation: 0 },
  Right: { azimuth: QUARTER, elevation: 0 },
  Top: { azimuth: 0, elevation: QUARTER },
  Bottom: { azimuth: 0, elevation: -QUARTER },
};

/** @param {(axis: number) => number} part @returns {Vector} */
export const vector = (part) => [part(0), part(1), part(2)];

/** @param {Vector} a @param {Vector} b */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export class Camera {
  azimuth = 0.66;
  elevation = 0.54;
  /** The point in the middle of the window. @type {Vector} */
  target = [0, 0, 0];
  /** Millimetres for each CSS pixel. */
  scale = 1;

  /** @returns {{ right: Vector, up: Vector, toward: Vector }} */
  axes() {
    const [sine, cosine] = [Math.sin(this.azimuth), Math.cos(this.azimuth)];
    const [rise, run] = [Math.sin(this.elevation), Math.cos(this.elevation)];
    return {
      right: [cosine, sine, 0],
      up: [-sine * rise, cosine * rise, run],
      toward: [sine * run, -cosine * run, rise],
    };
  }

  /** Pixels to the right of the window's middle and below it, then towards the viewer. @param {Vector} point */
  project(point) {
    const { right, up, toward } = this.axes();
    const from = vector((axis) => (point[axis] - this.target[axis]) / this.scale);
    return [dot(from, right), -dot(from, up), dot(from, toward)];
  }

  /** Moves the picture by so many pixels. @param {number} x @param {number} y */
  pan(x, y) {
    const { right, up } = this.axes();
    this.target = vector((axis) => this.target[axis] + (up[axis] * y - right[axis] * x) * this.scale);
  }

  /** `pivot` keeps its place in the window. @param {Direction} to @param {Vector} pivot */
  turn(to, pivot) {
    const [x, y] = this.project(pivot);
    this.azimuth = to.azimuth;
    this.elevation = Math.max(-QUARTER, Math.min(QUARTER, to.elevation));
    this.target = pivot;
    this.pan(x, y);
  }

  /** The point at `x` and `y` keeps its place. @param {number} scale @param {number} x @param {number} y */
  zoom(scale, x, y) {
    this.pan(-x, -y);
    this.scale = scale;
    this.pan(x, y);
  }

  /** @param {Vector} center @param {Vector} size @param {number} width @param {number} height */
  fit(center, size, width, height) {
    const { right, up } = this.axes();
    /** @param {Vector} along */
    const extent = (along) =>
      dot(
        size,
        vector((axis) => Math.abs(along[axis])),
      );
    this.target = center;
    this.scale = Math.max(extent(right) / Math.max(width, 1), extent(up) / Math.max(height, 1)) / 0.76;
  }
}
