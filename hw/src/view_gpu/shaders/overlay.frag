uniform sampler2D overlay;
uniform ivec2 corner;

out vec4 colour;

void main() { colour = texelFetch(overlay, ivec2(gl_FragCoord.xy) - corner, 0); }
