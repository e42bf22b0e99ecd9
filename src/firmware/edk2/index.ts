import type { Firmware } from '../firmware';

export const edk2: Firmware = { title: 'edk2 2022.11', run: () => ({ unassigned: [], conflicts: [] }) };
