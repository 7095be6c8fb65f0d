// Paints one splat of vtkPointGaussianMapper. Its shape changes `colour` and `opacity`.
//VTK::Color::Impl
vec2 offset = offsetVCVSOutput;
float square = dot(offset, offset);  // of the distance from its middle, which is 1 at its edge
float perPixel = length(dFdx(offset));  // VTK's depth peeling has taken the name `pixel`
// VTK may turn a splat's axes, so the way outward on the screen comes from derivatives.
vec2 outward = vec2(dot(offset, dFdx(offset)), dot(offset, dFdy(offset))) / perPixel;
vec3 normal = vec3(outward, sqrt(max(1.0 - square, 0.0)));
float glint = clamp(dot(normal, halfway), 0.0, 1.0);
glint *= glint; glint *= glint; glint *= glint; glint *= glint;
vec3 colour = ambientColor + diffuseColor;
//SHAPE
ambientColor = colour;
diffuseColor = vec3(0.0);
