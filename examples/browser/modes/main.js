import { HEIGHT, plateMesh, WIDTH } from '../mesh.js'
import { modesOf } from './plate.js'
import { obliqueView, PLAN, viewOf } from './view.js'

const MODES = 12
const AMPLITUDE = 0.11
const PERIOD_MS = 1800

const isAt = (a, b) => Math.abs(a - b) < 1e-9

const SUPPORTS = {
  free: () => false,
  end: (x) => isAt(x, 0),
  rim: (x, y) => isAt(x, 0) || isAt(x, WIDTH) || isAt(y, 0) || isAt(y, HEIGHT),
  hub: (x, y) => Math.hypot(x - WIDTH / 2, y - HEIGHT / 2) < 0.171,
}

const [canvas, form, list] = ['canvas', 'form', 'ol'].map((tag) => document.querySelector(tag))
const small = Object.assign(document.createElement('canvas'), { width: 256, height: 160 })
const show = (id, text) => (document.getElementById(id).textContent = text)
const isStill = matchMedia('(prefers-reduced-motion)').matches

let shown
let angle = -0.45
canvas.onpointermove = ({ buttons, movementX }) => (angle += buttons ? movementX / 200 : 0)

function listModes(mesh, modes) {
  const draw = viewOf(canvas, mesh)
  const drawSmall = viewOf(small, mesh)
  const buttons = modes.map(({ hertz, shape }, j) => {
    const [button, image] = [document.createElement('button'), new Image()]
    drawSmall(shape, PLAN, 0)
    Object.assign(image, { src: small.toDataURL(), alt: `Mode ${j + 1}` })
    button.append(image, `${hertz.toFixed(1)} Hz`)
    button.onclick = () => {
      shown = { draw, shape }
      for (const other of buttons) other.ariaPressed = other === button
      show('mode', `Mode ${j + 1} at ${hertz.toFixed(1)} Hz`)
    }
    return button
  })
  list.replaceChildren(...buttons.map(() => document.createElement('li')))
  buttons.forEach((button, j) => list.children[j].append(button))
  buttons[4].click()
}

async function update() {
  const { support, across } = form.elements
  support.disabled = across.disabled = true
  show('status', 'Finding the modes…')
  try {
    await new Promise(requestAnimationFrame)
    const mesh = plateMesh(Number(across.value))
    const { modes, unknowns, ms, residuals, counted } = await modesOf(mesh, MODES, SUPPORTS[support.value])
    listModes(mesh, modes)
    show('unknowns', unknowns.toLocaleString('en-US'))
    show('time', `${ms.toFixed(0)} ms`)
    show('residual', Math.max(...residuals).toExponential(0))
    show('counted', counted ? 'none' : 'not known')
    show('status', '')
  } catch (error) {
    show('status', error.message)
  }
  support.disabled = across.disabled = false
}

function animate(time) {
  const phase = isStill ? 1 : Math.cos((2 * Math.PI * time) / PERIOD_MS)
  shown?.draw(shown.shape, obliqueView(angle), AMPLITUDE * phase)
  requestAnimationFrame(animate)
}

form.onchange = update
update()
requestAnimationFrame(animate)
