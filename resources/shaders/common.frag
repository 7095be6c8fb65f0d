//VTK::System::Dec
//VTK::CustomUniforms::Dec
//VTK::Output::Dec
in vec4 first;
in vec4 second;

// Toward the lamp, and halfway between that and the eye, in the camera's axes.
const vec3 LIGHT = vec3(-0.52, 0.62, 0.588);
const vec3 GLINT = vec3(-0.292, 0.348, 0.891);

float unit(float x) { return clamp(x, 0.0, 1.0); }

float sixteenth(float x) {
  x *= x; x *= x; x *= x;
  return x * x;
}

// The picture fades out toward the captions above and below it. `margins` is its height, and one
// over the width of the fade.
void emit(vec3 colour, float opacity) {
  float fade = unit(min(gl_FragCoord.y, margins.x - gl_FragCoord.y) * margins.y);
  gl_FragData[0] = vec4(colour, opacity * fade);
}
