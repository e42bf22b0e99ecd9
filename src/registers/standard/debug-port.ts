import type { CapabilityDefinition } from '../capability';
import { field, register } from '../table';

const location = register(
  'Debug Port',
  { offset: 2, width: 16 },
  {
    offset: field('Offset', [12, 0], 'Where in that BAR the USB debug port’s registers start.', { format: 'hex', lspci: 'offset=' }),
    bar: field('BAR Number', [15, 13], 'The BAR that holds them. The register, and lspci, count from one.', {
      values: (code) => (code >= 1 && code <= 6 ? `BAR ${code - 1}` : undefined),
      printed: 'decimal',
      lspci: 'BAR=',
    }),
  },
);

export const debugPort: CapabilityDefinition = { space: 'standard', id: 0x0a, name: 'Debug Port', short: 'Debug', lspci: ['Debug port'], layout: [location] };
