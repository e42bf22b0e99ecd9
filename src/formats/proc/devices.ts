import type { LineFormat } from '../text/line-format';

export const procDevices: LineFormat = {
  open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }),
};
