// The receiver: an exact sphere, found along each pixel's ray, with its receptors painted on.
// `first` is where the ray crosses the plane of the camera's focus, in a.
uniform sampler2D image;  // for each cell, its colours from the middle outward; alpha is its size

struct Cell {
  float number;  // as in cells.py
  vec3 within;   // barycentric
  vec2 slopeU, slopeV;  // of the first two of those, across the screen
};

// Opposite faces of the icosahedron share a matrix, which gives barycentric coordinates.
#define TRY(k, matrix) { \
  vec3 b = matrix * direction; float sum = b.x + b.y + b.z; \
  if (abs(sum) > abs(largest)) { largest = sum; best = b.xy; face = k; } }

Cell cellAt(vec3 direction) {
  float largest = 0.0, face = 0.0;
  vec2 best = vec2(0.0);
  //FACES
  vec2 place = clamp(best / largest, 0.0, 0.99999) * divisions, corner = floor(place);
  vec2 part = place - corner;
  bool flipped = part.x + part.y > 1.0 && corner.x + corner.y < divisions - 1.5;
  float turn = flipped ? -1.0 : 1.0;
  part = flipped ? 1.0 - part : part;
  face += largest < 0.0 ? 10.0 : 0.0;
  return Cell(
    face * divisions * divisions + corner.x * (2.0 * divisions - corner.x) + 2.0 * corner.y
      + float(flipped),
    vec3(part, 1.0 - part.x - part.y),
    turn * vec2(dFdx(place.x), dFdy(place.x)),
    turn * vec2(dFdx(place.y), dFdy(place.y)));
}

vec4 paintOf(float cell, float area) {
  float row = floor((cell + 0.5) / table.x), band = min(floor(area * table.y), table.y - 1.0);
  return texelFetch(image, ivec2((cell - row * table.x) * table.y + band, row), 0);
}

// How far out in its receptor a point is, with 1 at the edge, and which way is outward.
float inTile(Cell cell, out vec3 outward) {
  vec3 near = max(1.0 - 3.0 * cell.within, 0.0), cube = near * near * near;
  outward = -cube * cube;
  return sqrt(sqrt(sqrt(dot(cube * cube, near * near)))) / (1.0 - 0.1 * unit(divisions / 8.0));
}

float inStud(Cell cell, float size, out vec3 outward) {
  vec3 chance = fract(fract(cell.number * vec3(0.1031, 0.7549, 0.5698)) * 43.0
    * fract(cell.number * 0.0173 + 0.31));
  outward = cell.within - 1.0 / 3.0 - (chance - dot(chance, vec3(1.0 / 3.0))) * 0.5 * (1.0 - size);
  return length(outward) * 2.449 / max(size, 0.01);
}

vec3 shaded(vec3 colour, vec3 normal, float facing, float gloss) {
  float lit = unit(0.5 + 0.5 * dot(normal, LIGHT)), grazing = 1.0 - facing;
  vec3 light = mix(shade, vec3(1.1, 1.08, 1.04), lit * lit) * (0.86 + 0.14 * facing);
  float back = unit(0.55 - 0.6 * dot(normal.xy, LIGHT.xy));
  return colour * light + gloss * sixteenth(unit(dot(normal, GLINT)))
    + rim * grazing * grazing * grazing * back;
}

void main() {
  vec3 ray = normalize(vec3(first.xy * convergence, -1.0)), start = vec3(first.xy, 0.0) - centre;
  vec3 closest = start - dot(start, ray) * ray;
  float miss = dot(closest, closest), facing = sqrt(max(1.0 - miss, 0.0));
  vec3 normal = closest - facing * ray;
  float opacity = unit((1.0 - miss) * 0.5 / pixel + 0.5);

  Cell cell = cellAt(normal.x * right + normal.y * up + normal.z * toward);
  float size = paintOf(cell.number, 0.0).a, blur = 3.0 * pixel * divisions / max(facing, 0.3);
  vec3 outward;
  float reach = studs > 0.5 ? inStud(cell, size, outward) : inTile(cell, outward);
  blur /= studs > 0.5 ? max(size, 0.01) : 1.0;
  // Detail that is finer than the pixels would shimmer.
  float detail = relief * unit(1.35 - 1.3 * blur);
  float cover = unit((1.0 - reach) / blur + 0.5);
  cover = step(0.01, size) * mix(studs > 0.5 ? 0.6 * size * size : 1.0, cover, unit(2.0 * detail));
  float inner = max(reach - 0.25 * blur, 0.0), outer = reach + 0.25 * blur;
  vec3 paint = 0.5 * (paintOf(cell.number, inner * inner) + paintOf(cell.number, outer * outer)).rgb;

  vec2 slope = (outward.x - outward.z) * cell.slopeU + (outward.y - outward.z) * cell.slopeV;
  slope *= inversesqrt(dot(slope, slope) + 1e-20);
  float steep = studs > 0.5 ? 0.95 * min(reach, 1.0) : 0.6 * unit(2.6 * reach - 1.5);
  vec3 bumped = normalize(normal + vec3(slope * steep * cover * detail, 0.0));
  float crease = detail * unit(1.0 - abs(reach - 1.05) * 3.0) * (size > 0.01 ? 0.16 : seams);
  vec3 colour = shaded(mix(body * (1.0 - crease), paint, cover), bumped, facing, 0.06 + 0.1 * cover);

  // An opening shows the inside. `opening` is its direction, and the cosine of its radius.
  float beyond = (opening.w - dot(normal, opening.xyz)) / pixel;
  float lip = unit(0.022 / pixel - beyond + 0.5);
  vec3 wall = normalize(opening.xyz - 0.8 * normal);
  colour = mix(colour, cut * (0.84 + 0.24 * dot(wall, LIGHT)), lip);
  emit(colour, opacity * unit(beyond * 1.5 + 0.5));
}
