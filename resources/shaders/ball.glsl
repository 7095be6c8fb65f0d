// A shaded sphere. With a depth of field, a faint one is also out of focus.
float sharpness = 1.0 / (perPixel * (1.0 + blur * (1.0 - opacity)));
float lit = 0.5 + 0.5 * dot(normal, lamp);
colour = colour * (0.42 + 0.72 * lit * lit) + 0.42 * glint * colour.g * min(0.25 * sharpness, 1.0);
opacity *= clamp((1.0 - square) * 0.5 * sharpness, 0.0, 1.0);
