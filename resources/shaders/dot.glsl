// A dot, painted from its middle outward with the triangle's row of the texture `bands`. `table`
// is the number of triangles across that texture, and of bands for each.
float number = ofTriangle.x;
// Each dot is set off by chance, so that they form no lattice.
vec3 chance = fract(fract(number * vec3(0.1031, 0.7549, 0.5698)) * 43.0 * fract(number * 0.0173 + 0.31));
vec3 outward = within - 1.0 / 3.0 - (chance - dot(chance, vec3(1.0 / 3.0))) * 0.5 * (1.0 - size);
float reach = length(outward) * 2.449 / max(size, 0.01);
float steepness = 0.95 * min(reach, 1.0), fills = 0.8 * size * size;
perPixel /= max(size, 0.01);
float row = floor((number + 0.5) / table.x), first = (number - row * table.x) * table.y;
vec2 radii = max(reach + vec2(-0.25, 0.25) * perPixel, 0.0);
vec2 band = first + min(floor(radii * radii * table.y), table.y - 1.0);
paint = 0.5 * (texelFetch(bands, ivec2(band.x, row), 0) + texelFetch(bands, ivec2(band.y, row), 0)).rgb;
