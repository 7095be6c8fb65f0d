// A clear sphere, which shows at its edge and where it mirrors the lamp.
colour += glint * glint;
opacity *= clamp((1.0 - square) * 0.5 / perPixel, 0.0, 1.0);
opacity *= min(0.16 + 0.9 * square * square + glint * glint, 1.0);
