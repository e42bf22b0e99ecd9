import type { DocumentFormat } from '../document-format';

export const qemuCommandLine: DocumentFormat = { detect: () => false, read: () => ({ listings: [] }) };
