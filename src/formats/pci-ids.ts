import { NameTable } from '../pci/name-table';
import type { DocumentFormat } from './document-format';

export const pciIds: DocumentFormat = {
  detect: (sample) => /^[0-9a-f]{4} {2}\S.*\r?\n\t[0-9a-f]{4} {2}\S/m.test(sample),
  read: (text) => ({ listings: [], names: new NameTable(text) }),
};
