/* What each tool must be able to do with the installed package. It throws if anything is wrong. */

const MARKET = '%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 2.5\n'

export async function exercise({
  createHostedRuntime,
  factorSync,
  gallery,
  InputError,
  multiply,
  readMatrix,
  solve,
  solveSync,
}) {
  const systemOf = (name) => {
    const A = gallery(name)
    return [A, multiply(A, new Float64Array(A.rows).fill(1))]
  }
  const check = (what, { x, threads }, wanted) => {
    if (threads !== wanted) throw new Error(`${what} ran on ${threads} threads.`)
    if (!x.every((value) => Math.abs(value - 1) < 1e-5)) throw new Error(`${what} gave a wrong x.`)
  }

  // Unlike auto, syncfree cannot finish without its worker.
  const large = systemOf('poisson3d:60')
  const options = { method: 'cg', precond: 'ic0', strategy: 'syncfree' }
  check('solve', await solve(...large, { ...options, threads: 2 }), 2)
  const hosted = await createHostedRuntime({ threads: 2 })
  check('The hosted runtime', await hosted.solve(...large, options), 2)
  const refusal = await hosted.solve(...systemOf('poisson2d:2'), { method: 'gc' }).catch((error) => error)
  if (!(refusal instanceof InputError))
    throw new Error("The hosted runtime's errors are not the main entry's.")
  await hosted.close()

  // These parts are loaded on demand, or are compiled apart.
  const [A, b] = systemOf('poisson2d:20')
  check('A direct solve', await solve(A, b, { method: 'direct', threads: 1 }), 1)
  check('solveSync', solveSync(A, b), 1)
  check('factorSync', { x: factorSync(A).solve(b), threads: 1 }, 1)
  if ((await readMatrix(new TextEncoder().encode(MARKET))).values[0] !== 2.5)
    throw new Error('A file was misread.')
  return 'ok'
}
