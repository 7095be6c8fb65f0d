//VTK::System::Dec
// Every layer arrives projected: x, y and w of clip space, and two vectors to interpolate.
in vec4 vertexMC;
in vec4 firstIn;
in vec4 secondIn;
out vec4 first;
out vec4 second;

void main() {
  first = firstIn;
  second = secondIn;
  gl_Position = vec4(vertexMC.xy, 0.0, vertexMC.z);
}
