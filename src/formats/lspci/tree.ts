import type { LineFormat } from '../text/line-format';

export const lspciTree: LineFormat = { open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }) };
