import type { LineFormat } from '../text/line-format';

export const procResources: LineFormat = {
  open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }),
};
