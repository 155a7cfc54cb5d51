/* The script of the host's thread. The build turns it into the text in worker.generated.ts. */
import { serveParent } from './service.ts'

void serveParent()
