import type { LineFormat } from '../text/line-format';

export const uefiShell: LineFormat = { open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }) };
