/* The parts of the package that exercise.js uses, as a user's module imports them. */
export { gallery, InputError, multiply, readMatrix, solve } from 'sparseloom'
export { createHostedRuntime } from 'sparseloom/hosted'
export { factorSync, solveSync } from 'sparseloom/sync'
