export default function double(first, end, { x }) {
  for (let i = first; i < end; i++) x[i] *= 2
}
