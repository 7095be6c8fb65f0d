// The picture fades out toward the captions above and below it. `margins` is its height, and the
// width of that fade. Without one the height is not used, since a user's passes may draw larger.
if (margins.y > 0.0) {
  gl_FragData[0].a *= clamp(min(gl_FragCoord.y, margins.x - gl_FragCoord.y) / margins.y, 0.0, 1.0);
}
