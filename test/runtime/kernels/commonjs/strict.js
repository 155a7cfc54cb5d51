/* Says whether its args are proxies, which are slow and which only sloppy mode needs. */
'use strict'
module.exports = (node, args) => {
  args.isProxy[node] = Number(process.getBuiltinModule('util').types.isProxy(args))
}
