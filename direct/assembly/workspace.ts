/* Where `new` and temporary arrays get their memory: a block of the runtime's heap, used as a stack. */

const ALIGNMENT: usize = 16

/** The head of a workspace, so that a computation can be taken up again on any thread. */
@unmanaged
@final
export class Workspace {
  top: usize
  end: usize
}

/** A global belongs to one instance of the module, and so to one thread. */
let current = changetype<Workspace>(0)

/** Makes an empty workspace of a block, and enters it. */
export function openWorkspace(block: usize, bytes: usize): Workspace {
  current = changetype<Workspace>(block)
  current.top = block + ALIGNMENT
  current.end = block + bytes
  return current
}

/** Has this thread allocate from a workspace from now on. */
export function enterWorkspace(workspace: Workspace): void {
  current = workspace
}

/** Whoever opens a workspace bounds what will be asked of it, so to run out is a bug, and traps. */
export function allocate(bytes: usize): usize {
  const start = current.top
  const padded = (bytes + ALIGNMENT - 1) & ~(ALIGNMENT - 1)
  if (padded > current.end - start) unreachable()
  current.top = start + padded
  return start
}

export function allocationMark(): i32 {
  return current.top as i32
}

export function releaseTo(mark: i32): void {
  current.top = mark as usize
}
