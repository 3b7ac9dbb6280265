// The viewer's shader. The build puts the files that it includes in place.
#define DEXEL_DEVICE
#define DEXEL_UNROLL

uniform usampler2D surfaces;
uniform int width;
uniform int height;
uniform float pixel_size;
uniform float pixel_growth;
uniform float shadow_reach;
uniform bool shows_slice;

out vec4 pixel;

uvec4 surface_at(int x, int y) {
  return texelFetch(surfaces, ivec2(clamp(x, 0, width - 1), clamp(y, 0, height - 1)), 0);
}

#include "shaders/lighting.glsl"
#include "shaders/shading.glsl"

void main() {
  pixel = vec4(shade_pixel(int(gl_FragCoord.x), int(gl_FragCoord.y)), 1.0);
}
