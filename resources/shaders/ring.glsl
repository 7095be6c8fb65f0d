// A line two points wide, just inside the edge.
float offLine = (1.0 - sqrt(square)) / (perPixel * 1.15 * zoom) - 1.0;
opacity *= clamp(1.3 - 1.3 * offLine * offLine, 0.0, 1.0);
