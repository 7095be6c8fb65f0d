// Small flat shapes, numbered as in sprites.py. `first` is the place in the shape, whose edge is at
// 1, then its number, and how sharp or thin it is. `second` is its colour.

void ball(float square, float sharpness) {
  float edge = unit((1.0 - square) * 0.5 * sharpness + 0.5);
  vec3 normal = vec3(first.xy, sqrt(max(1.0 - square, 0.0)));
  float lit = unit(0.5 + 0.5 * dot(normal, LIGHT));
  float glint = sixteenth(unit(dot(normal, GLINT))) * unit(0.25 * sharpness);
  emit(second.rgb * (0.42 + 0.72 * lit * lit) + 0.42 * glint * second.g, second.a * edge);
}

void bubble(float square, float sharpness) {
  float edge = unit((1.0 - square) * 0.5 * sharpness + 0.5);
  vec3 normal = vec3(first.xy, sqrt(max(1.0 - square, 0.0)));
  float glint = sixteenth(unit(dot(normal, GLINT)));
  glint *= glint;
  emit(second.rgb + glint, second.a * edge * unit(0.16 + 0.9 * square * square + glint));
}

// The inside of a sphere's far wall.
void bowl(float square) {
  vec3 normal = vec3(-first.xy, sqrt(max(1.0 - square, 0.0)));
  emit(second.rgb * (0.72 + 0.42 * dot(normal, LIGHT)), step(square, 1.0));
}

void main() {
  float square = dot(first.xy, first.xy), shape = first.z, detail = first.w;
  if (shape < 0.5) {
    ball(square, detail);
  } else if (shape < 1.5) {  // a glow
    float near = unit(1.0 - square);
    emit(second.rgb, unit(second.a * near * near * near * near));
  } else if (shape < 2.5) {  // a ring
    float off = (1.0 - sqrt(square)) * detail - 1.0;
    emit(second.rgb, second.a * unit(1.3 - 1.3 * off * off));
  } else if (shape < 3.5) {  // a stroke
    emit(second.rgb, second.a * unit((1.0 - abs(first.y)) * detail + 0.5));
  } else if (shape < 4.5) {
    bubble(square, detail);
  } else {
    bowl(square);
  }
}
