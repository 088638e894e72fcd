// What the server sends: see board.rs, snapshot.rs and geometry.rs.

type Vector = [number, number, number];

interface Row {
  name: string;
  value: string;
}

interface Parameter extends Row {
  is_solved: boolean;
}

interface Diagnostic {
  severity: "error" | "warning" | "note";
  code: string;
  message: string;
  rendered: string;
  labels: { file: string; line: number; column: number }[];
}

interface State {
  revision: number;
  file: string;
  settings: Record<string, string>;
  activity: string | null;
  seconds: number;
  inputs: { parameters: Parameter[]; outputs: Row[]; freedoms: string | null };
  diagnostics: Diagnostic[];
  model_revision: number;
}

interface Feature {
  name: string;
  kind: string;
  role: "add" | "cut" | "intersect" | "apply" | "place" | "mate" | "guide" | "sketch" | "measure" | "note";
  is_suppressed: boolean;
  values: string;
  statement: string;
  place: string | null;
  faces: number[];
  children: Feature[];
}

interface Entity {
  expression: string;
  facts: Row[];
}

interface Face extends Entity {
  feature: string;
  color: Vector;
}

interface Solid {
  min: Vector;
  max: Vector;
  measurements: Row[];
  faces: Face[];
  edges: Entity[];
  geometry: { vertices: string; triangles: string; lines: string; tips: number[] };
}

interface Model {
  name: string;
  features: Feature[];
  body: Solid | null;
}

/** A face or an edge of the solid. */
interface Picked {
  kind: "faces" | "edges";
  index: number;
}

interface Lit {
  faces: number[];
  edges: number[];
}
