import type { LineFormat } from '../text/line-format';

export const pciconf: LineFormat = { open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }) };
