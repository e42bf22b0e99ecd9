import type { DocumentFormat } from '../document-format';

export const libvirtDomain: DocumentFormat = { detect: () => false, read: () => ({ listings: [] }) };
