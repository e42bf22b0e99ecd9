import type { Firmware } from '../firmware';

export const seabios: Firmware = { title: 'SeaBIOS 1.16.2', run: () => ({ unassigned: [], conflicts: [] }) };
