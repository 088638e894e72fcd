// Faces and edges look themselves up in a texture: a colour, and in alpha how they are lit.

export const TABLE_WIDTH = 1024;
export const HOVERED = 1;
export const SELECTED = 2;

/** What a pass draws: everything, only what is lit, numbers for picking, or the cut surface of a section. */
export const Pass = { shaded: 0, ghost: 1, picking: 2, cap: 3, pickingCap: 4 };

const COMMON = `#version 300 es
precision highp float;
precision highp int;
uniform int pass;
const vec3 SELECTION = vec3(1.0, 0.62, 0.2);
`;

const PLACING = `${COMMON}
uniform mat3 turn;
uniform vec3 shift;
uniform vec3 zoom;
uniform vec4 section;
uniform sampler2D table;
out float cutAway;
flat out vec4 entry;
flat out int light;

vec3 placed(vec3 point) {
  return (turn * point + shift) * zoom;
}

void lookUp(int index) {
  entry = index < 0 ? vec4(0) : texelFetch(table, ivec2(index % ${TABLE_WIDTH}, index / ${TABLE_WIDTH}), 0);
  light = int(entry.a * 255.0 + 0.5);
  int number = index + 1;
  if (pass == ${Pass.picking}) entry = vec4(number & 255, (number >> 8) & 255, number >> 16, 255) / 255.0;
}
`;

const PAINTING = `${COMMON}
flat in vec4 entry;
flat in int light;
in float cutAway;
out vec4 color;
`;

export const FACES = {
  vertex: `${PLACING}
    layout(location = 0) in vec3 position;
    layout(location = 1) in vec3 normal;
    layout(location = 2) in float face;
    out vec3 facing;
    out float height;

    void main() {
      lookUp(int(face));
      facing = turn * normal;
      cutAway = dot(section, vec4(position, 1));
      gl_Position = vec4(pass == ${Pass.ghost} && light == 0 ? vec3(2) : placed(position), 1);
      height = gl_Position.y;
    }`,
  fragment: `${PAINTING}
    in vec3 facing;
    in float height;

    float wrapped(vec3 normal, vec3 lamp) {
      float share = (dot(normal, normalize(lamp)) + 1.0) / 2.0;
      return share * share;
    }

    void main() {
      if (cutAway > 0.0) discard;
      vec3 normal = normalize(facing);
      float gleam = pow(max(dot(normal, normalize(vec3(-0.45, 0.62, 2.24))), 0.0), 24.0);
      float brightness = 0.42 + 0.68 * wrapped(normal, vec3(-0.45, 0.62, 0.64))
        + 0.12 * wrapped(normal, vec3(0.8, -0.1, 0.6)) + 0.12 * gleam;
      vec3 own = light == ${HOVERED} ? mix(entry.rgb, vec3(1.0, 0.84, 0.55), 0.65) : entry.rgb;
      vec3 shade = light == ${SELECTED} ? SELECTION * (0.35 + 0.65 * brightness) : own * brightness;
      color = pass == ${Pass.picking} ? entry : vec4(min(shade * (1.0 + 0.05 * height), 1.0), 1);
      if (pass == ${Pass.ghost}) color = vec4(SELECTION, 1) * 0.22;
      if (pass == ${Pass.pickingCap}) color = vec4(0, 0, 0, 1);
      // Parts of different colours are mostly hatched in different directions.
      float slant = entry.b > entry.g ? 1.0 : -1.0;
      float hatch = smoothstep(0.4, 1.4, abs(mod(gl_FragCoord.x + slant * gl_FragCoord.y, 9.0) - 4.5));
      if (pass == ${Pass.cap}) color = vec4(entry.rgb * mix(0.74, 1.12, hatch), 1);
    }`,
};

export const LINES = {
  vertex: `${PLACING}
    layout(location = 0) in vec3 start;
    layout(location = 1) in vec3 end;
    layout(location = 2) in vec2 kind;
    uniform vec2 halfWindow;
    uniform float thickness;
    uniform float lift;
    uniform int firstEdge;
    out float across;
    flat out float reach;
    flat out float opacity;

    void main() {
      lookUp(kind.x < 0.0 ? -1 : firstEdge + int(kind.x));
      bool isStrong = light != 0 && pass != ${Pass.picking};
      reach = thickness * (isStrong ? 1.3 : 0.5) + 0.5;
      opacity = kind.y > 0.0 && !isStrong ? 0.42 : 1.0;
      vec3 a = placed(start), b = placed(end);
      vec2 run = (b.xy - a.xy) * halfWindow;
      vec2 heading = length(run) > 1e-3 ? normalize(run) : vec2(0);
      bool isEnd = gl_VertexID > 1;
      cutAway = dot(section, vec4(isEnd ? end : start, 1));
      across = gl_VertexID % 2 == 0 ? reach : -reach;
      vec2 offset = vec2(-heading.y, heading.x) * across + heading * (isEnd ? 0.15 : -0.15);
      vec3 corner = (isEnd ? b : a) + vec3(offset / halfWindow, lift * (isStrong ? 3.0 : 1.0) * zoom.z);
      gl_Position = vec4(pass == ${Pass.ghost} && light == 0 ? vec3(2) : corner, 1);
    }`,
  fragment: `${PAINTING}
    uniform vec4 ink;
    in float across;
    flat in float reach;
    flat in float opacity;

    void main() {
      if (cutAway > 0.0) discard;
      vec4 own = light == 0 ? ink : vec4(light == ${SELECTED} ? vec3(0.95, 0.42, 0.05) : SELECTION, ink.a);
      float coverage = own.a * opacity * clamp(reach - abs(across), 0.0, 1.0);
      color = pass == ${Pass.picking} ? entry : vec4(own.rgb, 1) * coverage;
    }`,
};
