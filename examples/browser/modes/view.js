/* Draws a deflected plate with WebGL. The colour is the deflection, and the bright lines are where it is zero. */
import { HEIGHT, WIDTH } from '../mesh.js'

const VERTEX_SHADER = `#version 300 es
uniform mat3 view;
uniform float amplitude;
in float x, y, w;
out float deflection;
out vec3 place;
void main() {
  deflection = w;
  place = vec3(x - ${(WIDTH / 2).toFixed(3)}, y - ${(HEIGHT / 2).toFixed(3)}, amplitude * w);
  vec3 seen = view * place;
  gl_Position = vec4(seen.xy, 0.3 * seen.z, 1.0);
}`

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in float deflection;
in vec3 place;
out vec4 colour;
void main() {
  float size = abs(deflection);
  vec3 peak = deflection > 0.0 ? vec3(0.98, 0.62, 0.15) : vec3(0.2, 0.62, 0.98);
  vec3 paint = mix(vec3(0.17, 0.18, 0.28), peak, pow(size, 0.7));
  float pixel = fwidth(deflection) + 1e-9;
  paint *= 0.82 + 0.18 * smoothstep(0.0, 1.2, abs(fract(8.0 * size + 0.5) - 0.5) / (8.0 * pixel));
  vec3 normal = normalize(cross(dFdx(place), dFdy(place)));
  paint *= 0.45 + 0.65 * abs(dot(normal, normalize(vec3(-0.4, -0.3, 0.85))));
  colour = vec4(mix(vec3(0.93, 0.94, 0.97), paint, smoothstep(0.6, 1.8, size / pixel)), 1.0);
}`

/** From above, filling the canvas. */
export const PLAN = [2 / WIDTH, 0, 0, 0, 2 / HEIGHT, 0, 0, 0, -1]

/** From the side, turned by `angle` about the vertical. */
export function obliqueView(angle) {
  const [c, s, tilt, zoom] = [Math.cos(angle), Math.sin(angle), 0.62, 1.02]
  const [rise, run, tall] = [Math.sin(tilt), Math.cos(tilt), (zoom * WIDTH) / HEIGHT]
  return [zoom * c, tall * rise * s, run * s, -zoom * s, tall * rise * c, run * c, 0, tall * run, -rise]
}

/** Returns a function that draws a shape, whose peak is 1, with that peak `amplitude` high. */
export function viewOf(canvas, { x, y, triangles }) {
  const gl = canvas.getContext('webgl2')
  if (!gl) throw new Error('This page needs WebGL 2.')
  const program = gl.createProgram()
  for (const [type, source] of [
    [gl.VERTEX_SHADER, VERTEX_SHADER],
    [gl.FRAGMENT_SHADER, FRAGMENT_SHADER],
  ]) {
    const shader = gl.createShader(type)
    gl.shaderSource(shader, source)
    gl.compileShader(shader)
    gl.attachShader(program, shader)
  }
  gl.linkProgram(program)
  gl.useProgram(program)
  gl.enable(gl.DEPTH_TEST)
  gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer())
  gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, Uint32Array.from(triangles), gl.STATIC_DRAW)
  // The deflection comes last, so its buffer stays bound.
  for (const [name, values] of Object.entries({ x, y, w: x })) {
    const location = gl.getAttribLocation(program, name)
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer())
    gl.bufferData(gl.ARRAY_BUFFER, Float32Array.from(values), gl.DYNAMIC_DRAW)
    gl.enableVertexAttribArray(location)
    gl.vertexAttribPointer(location, 1, gl.FLOAT, false, 0, 0)
  }

  return (shape, view, amplitude) => {
    gl.bufferSubData(gl.ARRAY_BUFFER, 0, shape)
    gl.uniformMatrix3fv(gl.getUniformLocation(program, 'view'), false, view)
    gl.uniform1f(gl.getUniformLocation(program, 'amplitude'), amplitude)
    gl.viewport(0, 0, canvas.width, canvas.height)
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT)
    gl.drawElements(gl.TRIANGLES, triangles.length, gl.UNSIGNED_INT, 0)
  }
}
