/* Code that finds out whether a driver runs shaders as they are written. */

/** The words of the self-test's buffer. The host sets `wanted`, so that no compiler can unroll the loop. */
export const SELF_TEST_WORDS = ['wanted', 'iterations', 'sum', 'tickets', 'hash'] as const

export const SELF_TEST_LANES = 64

/** Each lane gives a quarter of its number to a sum through workgroup memory, and takes a ticket. One then loops. */
export const SELF_TEST = /* wgsl */ `
struct Words { wanted: u32, iterations: u32, sum: f32, tickets: atomic<u32>, hash: u32 }
var<workgroup> parts: array<f32, ${SELF_TEST_LANES}>;

@compute @workgroup_size(${SELF_TEST_LANES})
fn main(@builtin(local_invocation_index) local: u32) {
  parts[local] = f32(local) / 4.0;
  atomicAdd(&words.tickets, 1u);
  workgroupBarrier();
  if (local > 0u) { return; }
  var sum = 0.0;
  for (var k = 0u; k < ${SELF_TEST_LANES}u; k++) { sum += parts[k]; }
  words.sum = sum;
  var iterations = ${SELF_TEST_LANES}u;
  var hash = 0u;
  for (; iterations < words.wanted; iterations++) { hash = 3u * hash + 1u; }
  words.iterations = iterations;
  words.hash = hash;
}`

/**
 * The shader with its entry point wrapped, for a driver that silently ends every loop once an invocation has done
 * so many iterations in all, as Mesa's lavapipe does. One more loop follows the entry point's code, and sets
 * `overrun[0]` if it is cut short. `overrun[1]` is always zero, which hides the loop's length from the compiler.
 */
export function withOverrunCheck(code: string, entryPoint: string): string {
  const head = new RegExp(`(@compute @workgroup_size\\([^)]*\\))\\s*fn ${entryPoint}\\(([^{]*)\\)\\s*\\{`)
  const [found, attributes, parameters] = head.exec(code)!
  const plain = parameters.replace(/@builtin\(\w+\)/g, '')
  const names = plain.match(/\w+(?=:)/g) ?? []
  return `${code.replace(found, `fn ${entryPoint}Body(${plain}) {`)}
${attributes}
fn ${entryPoint}(${parameters}) {
  ${entryPoint}Body(${names.join(', ')});
  var passes = 0u;
  for (; passes < 3u + atomicLoad(&overrun[1]); passes++) {}
  if (passes < 3u) { atomicStore(&overrun[0], 1u); }
}`
}
