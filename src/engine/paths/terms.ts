/** The distances of `nvidia-smi topo -m`, nearest first, then those for what it cannot meet or an input leaves open. */
export const DISTANCES = {
  X: 'the same function',
  PIX: 'through one switch at most',
  PXB: 'through several switches, but no host bridge',
  PHB: 'through one host bridge',
  NODE: 'between host bridges of one NUMA node',
  SYS: 'between NUMA nodes',
  'N/S': 'NODE or SYS: the input gives no NUMA nodes',
  '?': 'unknown: the input leaves out bridges',
  NTB: 'on different processors, with no direct route',
} as const;

export type Distance = keyof typeof DISTANCES;
