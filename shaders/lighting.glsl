// How a surface is lit. The viewer compiles this file as GLSL and the kernels as C++, so it keeps
// to what the two share. Directions are the camera's: x right, y up, z towards the eye.

DEXEL_DEVICE vec3 unpack_color(uint bits) {
  return vec3(float(bits & 255u), float(bits >> 8 & 255u), float(bits >> 16 & 255u)) / 255.0f;
}

DEXEL_DEVICE vec3 unpack_normal(uint bits) {
  vec3 steps = vec3(float(bits & 1023u), float(bits >> 10 & 1023u), float(bits >> 20 & 1023u));
  return normalize(steps - vec3(511.0f));
}

// `openness` is the share of the sky that the point sees. Squaring stands in for the sRGB curve.
DEXEL_DEVICE vec3 light(vec3 color, vec3 normal, float openness) {
  vec3 key = vec3(-0.42f, 0.66f, 0.62f);
  vec3 fill = vec3(0.80f, -0.10f, 0.59f);
  vec3 halfway = vec3(-0.233f, 0.367f, 0.900f);
  vec3 sky = mix(vec3(0.15f, 0.14f, 0.14f), vec3(0.36f, 0.38f, 0.42f), 0.5f + 0.5f * normal.y);
  vec3 direct = vec3(0.72f, 0.69f, 0.64f) * max(dot(normal, key), 0.0f) +
                vec3(0.17f, 0.19f, 0.22f) * max(dot(normal, fill), 0.0f);
  float gloss = max(dot(normal, halfway), 0.0f);
  DEXEL_UNROLL
  for (int i = 0; i < 5; ++i) {
    gloss *= gloss;
  }
  return sqrt((color * color * (sky + direct) + vec3(0.10f * gloss)) * openness);
}
