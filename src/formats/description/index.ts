import type { DocumentFormat } from '../document-format';

export const description: DocumentFormat = { detect: () => false, read: () => ({ listings: [] }) };
