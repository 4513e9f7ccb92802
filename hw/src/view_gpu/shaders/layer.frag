// One layer of a view. `coverage` follows view_mesh.hpp, and `corrected` follows highlights.hpp.

uniform int kind;
uniform float feather;
uniform vec3 background;
uniform vec3 lost_colours[2];

// A picture is up to three textures. Its colour is the offset, plus each one's texel times its matrix.
uniform int plane_count;
uniform sampler2D planes[3];
uniform mat4x3 plane_matrices[3];
uniform vec3 colour_offset;

uniform bool has_gains;
uniform sampler2D gain_mesh;
uniform vec3 gains;

in vec4 seen;
out vec4 colour;

float coverage(float margin, float rival) {
  float own = max(margin, 0.0);
  float other = max(rival, 0.0);
  float lead = (own - other) / max(min(feather, own + other), 1e-6);
  return smoothstep(-1.0, 1.0, lead) * min(own / EDGE_FADE, 1.0);
}

// The mean over the pixel's footprint. An imported buffer can have no mipmaps, so it takes as many taps as that needs.
vec4 filtered(sampler2D plane, vec2 across, vec2 down) {
  vec2 size = vec2(textureSize(plane, 0));
  vec2 taps = min(floor(vec2(length(across * size), length(down * size)) / WIDEST_SPACING) + 1.0, 24.0);
  vec4 sum = vec4(0.0);
  for (float y = 0.5; y < taps.y; ++y) {
    for (float x = 0.5; x < taps.x; ++x) {
      sum += textureLod(plane, seen.xy + across * (x / taps.x - 0.5) + down * (y / taps.y - 0.5), 0.0);
    }
  }
  return sum / (taps.x * taps.y);
}

vec3 decoded(vec3 code) { return mix(code / 12.92, pow((code + 0.055) / 1.055, vec3(2.4)), step(0.04045, code)); }
vec3 encoded(vec3 light) { return mix(light * 12.92, 1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, light)); }
float brightest(vec3 light) { return max(light.r, max(light.g, light.b)); }

vec3 corrected(vec3 pixel, vec3 gain) {
  vec3 scaled = pixel * gain;
  float over = max(brightest(scaled) - HIGHLIGHT_KNEE, 0.0);
  float bend = 1.0 / (1.0 - HIGHLIGHT_KNEE) - 1.0 / (max(brightest(gain), 1.0) - HIGHLIGHT_KNEE);
  vec3 rolled = scaled * (HIGHLIGHT_KNEE + over / (1.0 + over * bend)) / (HIGHLIGHT_KNEE + over);
  float burnt = max(0.0, (-brightest(-pixel) - NEARLY_CLIPPED) / (1.0 - NEARLY_CLIPPED));
  return mix(rolled, pixel * brightest(rolled) / max(brightest(pixel), NEARLY_CLIPPED), burnt);
}

vec3 camera_colour(vec2 across, vec2 down) {
  vec3 code = colour_offset + plane_matrices[0] * filtered(planes[0], across, down);
  if (plane_count > 1) {
    code += plane_matrices[1] * filtered(planes[1], across, down);
  }
  if (plane_count > 2) {
    code += plane_matrices[2] * filtered(planes[2], across, down);
  }
  code = clamp(code, 0.0, 1.0);
  if (!has_gains) {
    return code;
  }
  // The mesh's outer nodes lie on the frame's edges.
  vec2 nodes = vec2(textureSize(gain_mesh, 0));
  vec3 gain = gains * textureLod(gain_mesh, (seen.xy * (nodes - 1.0) + 0.5) / nodes, 0.0).rgb;
  return encoded(max(corrected(decoded(code), gain), 1e-9));
}

void main() {
  vec2 across = dFdx(seen.xy);
  vec2 down = dFdy(seen.xy);
  if (kind == KIND_HAZE) {
    colour = vec4(background, clamp(seen.z, 0.0, 1.0));
  } else if (kind == KIND_LOST) {
    int stripe = (int(gl_FragCoord.x) + int(gl_FragCoord.y)) / LOST_STRIPE_WIDTH;
    colour = vec4(lost_colours[stripe % 2], coverage(seen.z, seen.w));
  } else {
    colour = vec4(camera_colour(across, down), coverage(seen.z, seen.w));
  }
}
