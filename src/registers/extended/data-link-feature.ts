import type { CapabilityDefinition } from '../capability';
import { field, flag, register } from '../table';
import { L0P_EXIT_LATENCIES } from './lanes';

const features = (end: 'Local' | 'Remote', who: string) => ({
  scaledFlowControl: flag(`${end} Scaled Flow Control Supported`, 0, `${who} can count the larger credits that fast links need.`),
  immediateReadiness: flag(`${end} Immediate Readiness`, 1, `${who} answers configuration requests as soon as the link is up.`),
  virtualChannels: field(`${end} Extended VC Count`, [4, 2], `${who} has this many virtual channels beyond the first.`),
  l0pExit: field(`${end} L0p Exit Latency`, [7, 5], `${who} needs this long to widen the link, if it has L0p.`, { values: L0P_EXIT_LATENCIES }),
});

export const dataLinkFeatureCapabilities = register(
  'Data Link Feature Capabilities',
  { offset: 0x04, width: 32, access: 'HwInit' },
  { ...features('Local', 'This port'), exchange: flag('Data Link Feature Exchange Enable', 31, 'Trades its list of features with the other end when the link comes up.') },
);

export const dataLinkFeatureStatus = register(
  'Data Link Feature Status',
  { offset: 0x08, width: 32 },
  { ...features('Remote', 'The other end'), valid: flag('Remote Data Link Feature Supported Valid', 31, 'The other end’s list has arrived.') },
);

export const dataLinkFeature: CapabilityDefinition = {
  space: 'extended',
  id: 0x25,
  name: 'Data Link Feature',
  short: 'DLF',
  lspci: ['Data Link Feature'],
  layout: [dataLinkFeatureCapabilities, dataLinkFeatureStatus],
};
