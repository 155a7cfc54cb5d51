import { expect, test } from 'vitest'
import { cpuQuota } from '../../runtime/cpu/cgroup.ts'

const VERSION_2 = '30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n'
const version1 = (root) =>
  `31 30 0:27 ${root} /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset\n` +
  `32 30 0:28 ${root} /sys/fs/cgroup/cpu,cpuacct ro master:9 - cgroup cgroup rw,cpu,cpuacct\n`
const limit = (folder, quota) => ({
  [`cpu,cpuacct${folder}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`cpu,cpuacct${folder}/cpu.cfs_period_us`]: '100000\n',
})

test.each([
  ['a container, version 2', '0::/', VERSION_2, { 'cpu.max': '150000 100000\n' }, 1.5],
  ['no limit, version 2', '0::/', VERSION_2, { 'cpu.max': 'max 100000\n' }, Infinity],
  [
    'a limit on an ancestor',
    '0::/pods/a/b',
    VERSION_2,
    { 'pods/cpu.max': '800000 100000', 'pods/a/cpu.max': '100000 50000', 'pods/a/b/cpu.max': 'max 100000' },
    2,
  ],
  ['a container, version 1', '3:cpuset:/\n2:cpu,cpuacct:/docker/c', version1('/docker/c'), limit('', 3e5), 3],
  [
    'nested groups, version 1',
    '2:cpu,cpuacct:/a/b',
    version1('/'),
    { ...limit('/a', -1), ...limit('/a/b', 5e4) },
    0.5,
  ],
  ['both versions mounted', '2:cpu,cpuacct:/\n0::/', VERSION_2 + version1('/'), limit('', 4e5), 4],
  ['no such files', undefined, undefined, {}, Infinity],
])('the CPU quota of %s', (_, groups, mounts, files, expected) => {
  const proc = { '/proc/self/cgroup': groups, '/proc/self/mountinfo': mounts }
  expect(cpuQuota((path) => proc[path] ?? files[path.replace('/sys/fs/cgroup/', '')])).toBe(expected)
})
