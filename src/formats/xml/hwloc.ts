import type { DocumentFormat } from '../document-format';

export const hwloc: DocumentFormat = { detect: () => false, read: () => ({ listings: [] }) };
