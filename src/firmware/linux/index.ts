import type { Firmware } from '../firmware';

export const linux: Firmware = { title: 'Linux 6.12', run: () => ({ unassigned: [], conflicts: [] }) };
