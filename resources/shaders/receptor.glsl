// Paints the receptor of one triangle, before VTK lights it. Its shape gives `reach`, which is 1
// at its edge, the way `outward`, its `steepness`, and the share of the triangle that it `fills`.
vec3 within = vec3(onTriangle, 1.0 - onTriangle.x - onTriangle.y);  // barycentric
vec2 slopeU = vec2(dFdx(within.x), dFdy(within.x)), slopeV = vec2(dFdx(within.y), dFdy(within.y));
float perPixel = 3.0 * sqrt(0.5 * (dot(slopeU, slopeU) + dot(slopeV, slopeV)));
float size = ofTriangle.y;
vec3 paint = ambientColor / max(ambientIntensity, 1e-6);
//SHAPE
// Detail that is finer than the pixels would shimmer, and gives way to its mean.
float detail = relief * clamp(1.35 - 1.3 * perPixel, 0.0, 1.0);
float cover = clamp((1.0 - reach) / perPixel + 0.5, 0.0, 1.0);
cover = step(0.01, size) * mix(fills, cover, min(2.0 * detail, 1.0));
vec2 slope = (outward.x - outward.z) * slopeU + (outward.y - outward.z) * slopeV;
float sheen = dot(slope, lamp.xy) * inversesqrt(dot(slope, slope) + 1e-20) * steepness * detail;
float crease = detail * max(1.0 - abs(reach - 1.05) * 3.0, 0.0) * (size > 0.01 ? 0.16 : seams);
paint = mix(body * (1.0 - crease), paint * (1.0 + 0.6 * sheen) + 0.3 * max(sheen, 0.0) * sheen, max(cover, bare));
opacity *= mix(1.0, cover, bare);
// A receptor keeps more of its colour in the shade than the surface around it.
ambientColor = ambientIntensity * paint * mix(shade, vec3(0.75), 0.3 * cover * standsOut);
diffuseColor = diffuseIntensity * paint * (vec3(1.04, 1.02, 0.99) - shade);  // the rest of white
