/* The entry points that give each unit of a layout to a workgroup. None waits without bound on another. */

/** The WGSL of a layout. It defines `fn solve(unit: u32, lane: u32)`, where `unit` is the start of one in `code`. */
export interface UnitCode {
  readonly lanes: number
  readonly source: string
}

/** The cells begin with these two words. A cell is the complement of a value's bits, so zero is "not ready". */
export const CELLS_HEADER = 2

/** The shader, given the bindings `range`, `starts`, `code`, `values`, `b` and `cells`. */
export const unitShader = ({ lanes, source }: UnitCode): string => /* wgsl */ `
struct Range { first: u32, end: u32, patience: u32 }

const LANES = ${lanes}u;
const TICKETS = 0u;
/** How far from the end of the range the first unit is that was given up. */
const GAVE_UP = 1u;

/** The polls that this lane has left for its unit. */
var<private> patience = 0u;
var<private> isPolling = false;
var<workgroup> starved: atomic<u32>;
var<workgroup> told: u32;

/** A cell once it has reached \`least\`. Only other workgroups may be awaited. */
fn awaitCell(at: u32, least: u32) -> u32 {
  var word = atomicLoad(&cells[${CELLS_HEADER}u + at]);
  for (; word < least && patience > 0u; patience--) { word = atomicLoad(&cells[${CELLS_HEADER}u + at]); }
  if (word < least && isPolling) { atomicStore(&starved, 1u); }
  return word;
}

fn operand(at: u32) -> f32 { return bitcast<f32>(~awaitCell(at, 1u)); }

/** A unit that has missed an operand leaves no trace. A barrier must stand between its last wait and these. */
fn publish(at: u32, value: f32) {
  if (atomicLoad(&starved) == 0u) { atomicStore(&cells[${CELLS_HEADER}u + at], max(~bitcast<u32>(value), 1u)); }
}
fn raise(at: u32) {
  if (atomicLoad(&starved) == 0u) { atomicAdd(&cells[${CELLS_HEADER}u + at], 1u); }
}
${source}
fn run(unit: u32, lane: u32) {
  solve(starts[unit], lane);
  storageBarrier();
  workgroupBarrier();
}

/** With one workgroup, the units run one after another; with more, they must be independent. */
@compute @workgroup_size(LANES)
fn levelled(
  @builtin(local_invocation_index) lane: u32,
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
) {
  for (var unit = range.first + group.x; unit < range.end; unit += groups.x) { run(unit, lane); }
}

/** Units go out by ticket, so that those which one waits for have at least started (Hogg 2013, Listing 3). */
@compute @workgroup_size(LANES)
fn poll(@builtin(local_invocation_index) lane: u32) {
  isPolling = true;
  loop {
    if (lane == 0u) {
      told = range.end;
      if (atomicLoad(&cells[GAVE_UP]) == 0u) { told = range.first + atomicAdd(&cells[TICKETS], 1u); }
    }
    let unit = workgroupUniformLoad(&told);
    if (unit >= range.end) { return; }
    patience = range.patience;
    run(unit, lane);
    if (lane == 0u && atomicLoad(&starved) != 0u) { atomicMax(&cells[GAVE_UP], range.end - unit); }
  }
}

/** One workgroup goes on from the first unit that was given up. It takes them in order, so it never has to wait. */
@compute @workgroup_size(LANES)
fn complete(@builtin(local_invocation_index) lane: u32) {
  if (lane == 0u) {
    atomicStore(&cells[TICKETS], 0u);
    told = range.end - atomicExchange(&cells[GAVE_UP], 0u);
  }
  for (var unit = workgroupUniformLoad(&told); unit < range.end; unit++) { run(unit, lane); }
}
`
