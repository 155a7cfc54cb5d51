/* Standard output, which carries a command's summary, or in its place the content of a file named '-'. */
import { accessError } from '../matrix/io/file-system.ts'

type Content = AsyncIterable<Uint8Array> | Iterable<string>

let hasPrintedFile = false

export function printFile(content: Content): Promise<void> {
  hasPrintedFile = true
  return print(content)
}

/** After a file it goes to standard error, so that a pipe gets only the file. */
export async function printSummary(text: string): Promise<void> {
  if (hasPrintedFile) console.error(text)
  else await print([`${text}\n`])
}

/** Unlike console.log, it fails if the text is lost. A reader that has had enough, as `head` has, is no failure. */
async function print(content: Content): Promise<void> {
  // Each write hears of its own error, but an error event that has no listener would end the process.
  process.stdout.on('error', () => {})
  for await (const chunk of content) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(chunk, done),
    )
    if (error?.code === 'EPIPE') return
    if (error) throw accessError(error, 'standard output', 'written')
  }
}
