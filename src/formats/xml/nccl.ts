import type { DocumentFormat } from '../document-format';

export const nccl: DocumentFormat = { detect: () => false, read: () => ({ listings: [] }) };
