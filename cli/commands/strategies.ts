import { strategies } from '../../dag/strategies/index.ts'
import { command, table } from '../command.ts'
import { IMPORT_FLAG, importAll } from '../user-code.ts'

export default command({
  summary: 'List the scheduling strategies',
  operands: [],
  flags: IMPORT_FLAG,
  async run(_, flags) {
    await importAll(flags.import)
    const data = strategies()
    return {
      data,
      text: table(data.map(({ name, backends, summary }) => [name, backends.join(', '), summary])),
    }
  },
})
