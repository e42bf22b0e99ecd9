import type { LineFormat } from '../text/line-format';

export const cpuZ: LineFormat = { open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }) };
