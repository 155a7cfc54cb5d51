/* The CPU quota that Linux gives this process, as a container sets it. Node 20's count of cores ignores it. */

/** The text of a file, or undefined if it cannot be read. */
export type ReadText = (path: string) => string | undefined

/** The processors' worth of time that the process may use: the least quota of its group and those above it. */
export function cpuQuota(read: ReadText): number {
  const mounts = mountsOf(read('/proc/self/mountinfo') ?? '')
  let least = Infinity
  for (const line of (read('/proc/self/cgroup') ?? '').split('\n')) {
    // Version 2 has one hierarchy, which lists no controllers.
    const [, controllers, group] = /^\d+:([^:]*):(.*)$/.exec(line) ?? []
    const isVersion2 = controllers === ''
    if (!isVersion2 && !controllers?.split(',').includes('cpu')) continue
    for (const { type, options, root, point } of mounts) {
      if (isVersion2 ? type !== 'cgroup2' : type !== 'cgroup' || !options.includes('cpu')) continue
      for (const folder of foldersOf(group, root, point))
        least = Math.min(least, quotaIn(folder, isVersion2, read))
    }
  }
  return least
}

/** The fields of each line of mountinfo that matter here. `root` is the group that is seen at `point`. */
function mountsOf(text: string): { type: string; options: string[]; root: string; point: string }[] {
  const unescape = (path = ''): string =>
    path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8)))
  return text.split('\n').map((line) => {
    const [mount, filesystem = ''] = line.split(' - ')
    const [root, point] = mount.split(' ').slice(3, 5)
    const [type, , options = ''] = filesystem.split(' ')
    return { type, options: options.split(','), root: unescape(root), point: unescape(point) }
  })
}

/** The folders of a group and of its ancestors, as far as a mount shows them. */
function foldersOf(group: string, root: string, point: string): string[] {
  const [names, hidden] = [group, root].map((path) => path.split('/').filter(Boolean))
  const isInside = hidden.every((name, depth) => names[depth] === name) && !names.includes('..')
  const below = isInside ? names.slice(hidden.length) : []
  return Array.from({ length: below.length + 1 }, (_, depth) => [point, ...below.slice(0, depth)].join('/'))
}

/** Without a limit, version 2 writes `max` and version 1 writes -1. */
function quotaIn(folder: string, isVersion2: boolean, read: ReadText): number {
  const [quota, period] = isVersion2
    ? (read(`${folder}/cpu.max`) ?? '').split(' ')
    : [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)]
  const share = Number(quota) / Number(period)
  return share > 0 ? share : Infinity
}
