// A picture on a plane. `first` is the place in it.
uniform sampler2D image;

void main() {
  vec4 texel = texture(image, first.xy);
  emit(texel.rgb, texel.a);
}
