import type { LineFormat } from '../text/line-format';

export const lspciMachineReadable: LineFormat = {
  open: () => ({ line: () => false, boundary: () => undefined, end: () => [] }),
};
