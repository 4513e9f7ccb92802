// Writes one plane of a view, four bytes to a texel. Every driver can draw into such texels, and read them back.

uniform sampler2D view;
// The plane has so many bytes for each square of so many pixels a side.
uniform int channels;
uniform float side;
// Each channel from red, green, blue and 1.
uniform vec4 weights[3];

out vec4 bytes;

float byte_at(int index) {
  vec2 middle = vec2(float(index / channels) + 0.5, gl_FragCoord.y) * side;
  return dot(weights[index % channels], vec4(textureLod(view, middle / vec2(textureSize(view, 0)), 0.0).rgb, 1.0));
}

void main() {
  int first = 4 * int(gl_FragCoord.x);
  bytes = vec4(byte_at(first), byte_at(first + 1), byte_at(first + 2), byte_at(first + 3));
}
