import type { LineFormat } from '../text/line-format';

export const kernelLog: LineFormat = { open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }) };
