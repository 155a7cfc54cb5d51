/* All that the module needs of an AssemblyScript runtime. */
import { allocate } from './workspace'

/** What `new` calls for an unmanaged class. */
// @global
export function __alloc(bytes: usize): usize {
  return allocate(bytes)
}
