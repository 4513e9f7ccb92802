uniform mat4 to_clip;

layout(location = 0) in vec3 position;
// The point in the frame, the margin, and the rival's margin.
layout(location = 1) in vec4 sighting;

out vec4 seen;

void main() {
  seen = sighting;
  gl_Position = to_clip * vec4(position, 1.0);
}
