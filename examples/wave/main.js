// A vibrating square membrane with friction, u'' + 2 γ u' + K u = 0, stepped by the leapfrog method. The product with K
// and a kernel of our own are one `repeat`, so a thread takes a tile through several time steps while it is in the cache.
import { createRuntime, gallery, loops } from 'sparseloom'

const [side, steps] = [400, 2000]
const [dt, gamma] = [0.5, 5e-4]

// The five-point Laplacian, with a spacing of 1 and the edges held.
const K = gallery(`poisson2d:${side}`)
const rt = await createRuntime()
const [u, velocity, force] = Array.from({ length: 3 }, () => rt.vector(K.rows))

const leapfrog = loops.custom({
  size: K.rows,
  args: { u, velocity, force, dt, gamma },
  reads: { u: 'own', velocity: 'own', force: 'own' },
  writes: { u: 'own', velocity: 'own' },
  range: (first, end, { u, velocity, force, dt, gamma }) => {
    const [kept, kick] = [(1 - gamma * dt) / (1 + gamma * dt), dt / (1 + gamma * dt)]
    for (let i = first; i < end; i++) {
      velocity[i] = kept * velocity[i] - kick * force[i]
      u[i] += dt * velocity[i]
    }
  },
})
const plan = await rt.plan([loops.repeat([loops.spmv(K, u, force), leapfrog], { times: steps })])

// It starts in one of its modes, whose motion is known. The velocity is that of half a step earlier.
const [kx, ky] = [2, 3].map((halfWaves) => (Math.PI * halfWaves) / (side + 1))
const mode = u.map((_, i) => Math.sin(kx * ((i % side) + 1)) * Math.sin(ky * (Math.floor(i / side) + 1)))
const omega = Math.sqrt(4 - 2 * Math.cos(kx) - 2 * Math.cos(ky) - gamma ** 2)
const amplitude = (time) => Math.exp(-gamma * time) * Math.cos(omega * time)
u.set(mode)
velocity.set(mode.map((height) => (height * (amplitude(0) - amplitude(-dt))) / dt))

await plan.run()

const last = amplitude(steps * dt)
const error = u.reduce((most, height, i) => Math.max(most, Math.abs(height - last * mode[i])), 0)
console.log(
  `After ${steps} steps the amplitude is ${last.toFixed(3)}, and the error is ${error.toExponential(0)}.`,
)
await rt.close()
