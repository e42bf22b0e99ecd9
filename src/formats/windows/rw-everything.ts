import type { LineFormat } from '../text/line-format';

export const rwEverything: LineFormat = {
  open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }),
};
