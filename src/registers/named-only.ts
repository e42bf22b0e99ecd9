import type { CapabilityDefinition, CapabilitySpace } from './capability';

const named = (space: CapabilitySpace, id: number, name: string, short: string): CapabilityDefinition => ({
  space,
  id,
  name,
  short,
  lspci: [],
  layout: [],
});

/** lspci 3.14 prints these by number, and they have no table. They keep their name, extent and bytes. */
export const withoutLayout = [
  named('extended', 0x0c, 'Configuration Access Correlation', 'CAC'),
  named('extended', 0x2d, 'Shadow Functions', 'Shadow'),
  named('extended', 0x33, 'Flit Performance Measurement', 'Flit perf.'),
  named('extended', 0x35, 'Streamlined Virtual Channel', 'SVC'),
  named('extended', 0x37, 'NOP Flit', 'NOP flit'),
  named('extended', 0x38, 'Scalable I/O Virtualization', 'SIOV'),
  named('extended', 0x39, 'Physical Layer 128.0 GT/s', '128 GT/s'),
  named('extended', 0x3a, 'Captured Data', 'Captured'),
];
