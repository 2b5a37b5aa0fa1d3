import { expect, test } from 'vitest';
import { cpuQuota } from '../../lib/backend/cores.js';

const V1 = '/sys/fs/cgroup/cpu';

test.each([
  ['no control groups', '', {}, Infinity],
  ['version 2, no limit', '0::/', { '/sys/fs/cgroup/cpu.max': 'max 100000\n' }, Infinity],
  ['version 2, in a container', '0::/', { '/sys/fs/cgroup/cpu.max': '150000 100000\n' }, 1.5],
  [
    'version 2, limited further up',
    '0::/pods/a',
    {
      '/sys/fs/cgroup/pods/a/cpu.max': '400000 100000',
      '/sys/fs/cgroup/pods/cpu.max': '200000 100000',
    },
    2,
  ],
  [
    'version 1, no limit',
    '1:cpu:/',
    { [`${V1}/cpu.cfs_quota_us`]: '-1', [`${V1}/cpu.cfs_period_us`]: '100000' },
    Infinity,
  ],
  [
    "version 1, under the host's name",
    '4:cpu,cpuacct:/docker/f00',
    { [`${V1}/cpu.cfs_quota_us`]: '50000\n', [`${V1}/cpu.cfs_period_us`]: '100000\n' },
    0.5,
  ],
  [
    'version 1, among other controllers',
    '3:cpuset:/b\n1:cpu:/a\n0::/',
    {
      [`${V1}/a/cpu.cfs_quota_us`]: '300000',
      [`${V1}/a/cpu.cfs_period_us`]: '100000',
      [`${V1}/b/cpu.cfs_quota_us`]: '1',
      [`${V1}/b/cpu.cfs_period_us`]: '1',
    },
    3,
  ],
])('the quota with %s', (_, groups, files, cores) => {
  expect(cpuQuota((path) => ({ ...files, '/proc/self/cgroup': groups })[path] ?? '')).toBe(cores);
});
