import type { LineFormat } from '../text/line-format';

export const iommuGroups: LineFormat = {
  open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }),
};
