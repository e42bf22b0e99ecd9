import type { LineFormat } from '../text/line-format';

export const edk2Log: LineFormat = { open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }) };
