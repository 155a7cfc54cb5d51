/* What the kernels import from their host. AssemblyScript takes the name of the import from this file's. */

/**
 * Calls the loaded kernel with this id on a list of rows, and returns how many it ran. It stops early when the
 * caller's time slice is over, or when the word at `interrupt`, if there is one, is no longer 0.
 */
export declare function custom(kernel: i32, rows: usize, count: i32, interrupt: usize): i32

/** Whether the calling thread should go back to its host, so that the event loop can turn. */
export declare function isSliceOver(): bool
