import type { Block } from '../block';
import type { CapabilityDefinition, ReadText } from '../capability';
import { field, flag, memoized, register, type Spelling, type Table } from '../table';
import { listOf, plusOne } from '../units';

/** What the lowest rate bit stands for. AGP 3.0 signalling gives the same bits other meanings. */
const SlowestRate = { unknown: 0, agp2: 1, agp3: 4 } as const;
const RATE = /Rate=(x\d+(?:,\s*x\d+)*|<none>)/;

const version = register(
  'AGP Version',
  { offset: 2, width: 8 },
  {
    minor: field('Minor', [3, 0], 'Minor revision of the specification that it follows.', { printed: 'hex', lspci: '.' }),
    major: field('Major', [7, 4], 'Major revision of the specification that it follows.', { printed: 'hex', lspci: 'version' }),
  },
);

/** Releases that know nothing of AGP 3.0, and so go straight on to SBA, print the depth less one. */
const queueDepth: Spelling[] = [
  { text: 'RQ=', printed: { pattern: String.raw`\d{1,3}(?=\s+(?:Iso|ArqSz))`, parse: (text) => ({ value: BigInt(text) - 1n }) } },
  { text: 'RQ=', printed: { pattern: String.raw`\d{1,3}(?=\s+SBA)`, parse: (text) => ({ value: BigInt(text) }) } },
];

const requestSize = { values: (code: number) => `${16 << code} bytes`, printed: 'decimal', lspci: 'ArqSz=' } as const;
const calibration = { values: { 0: '4 ms', 1: '16 ms', 2: '64 ms', 3: '256 ms', 7: 'not needed' }, printed: 'decimal', lspci: 'Cal=' } as const;
const rates = (slowest: number) => (slowest === SlowestRate.unknown ? 'hex' : listOf((bit) => `${slowest << bit}x`));

const statusFor = memoized((slowest: number) =>
  register(
    'AGP Status',
    { offset: 4, width: 32, lspci: 'Status', filler: [RATE] },
    {
      rate: field('RATE', [2, 0], 'The transfer rates that it supports.', { format: rates(slowest) }),
      agp3: flag('AGP 3.0 Mode', 3, 'The port uses AGP 3.0 signalling.', { lspci: 'AGP3' }),
      fastWrites: flag('FW', 4, 'Supports writes from the host at AGP rates.', { lspci: 'FW' }),
      over4G: flag('OVER4G', 5, 'Supports addresses above 4 GiB.', { lspci: '64bit' }),
      noHostTranslation: flag('HTRANS#', 6, 'The processor’s accesses to the aperture are not translated.', { lspci: 'HTrans' }),
      gart64: flag('GART64', 7, 'Supports 64-bit entries in the translation table.', { lspci: 'GART64' }),
      coherent: flag('ITA_COH', 8, 'Accesses inside the aperture can be kept coherent with caches.', { lspci: 'ITACoh' }),
      sideband: flag('SBA', 9, 'Supports requests on the sideband address lines.', { lspci: 'SBA' }),
      calibration: field('CAL_CYCLE', [12, 10], 'How often its buffers need calibrating.', calibration),
      requestSize: field('ARQSZ', [15, 13], 'The request size that the target handles best.', requestSize),
      isochronous: flag('ISOCH SUPPORT', 16, 'Supports transfers with a guaranteed bandwidth.', { lspci: 'Iso' }),
      queueDepth: field('RQ', [31, 24], 'How many requests it can queue.', { values: plusOne, lspci: queueDepth }),
    },
  ),
);

const commandFor = memoized((slowest: number) =>
  register(
    'AGP Command',
    { offset: 8, width: 32, access: 'RW', lspci: 'Command' },
    {
      rate: field('DRATE', [2, 0], 'The transfer rate in use.', { format: rates(slowest) }),
      fastWrites: flag('FW_ENABLE', 4, 'The host writes at AGP rates.', { lspci: 'FW' }),
      over4G: flag('OVER4G', 5, 'Addresses above 4 GiB are in use.', { lspci: '64bit' }),
      gart64: flag('GART64', 7, 'The translation table has 64-bit entries.', { lspci: 'GART64' }),
      enable: flag('AGP_ENABLE', 8, 'AGP transactions are allowed; without this it works as plain PCI.', { lspci: 'AGP' }),
      sideband: flag('SBA_ENABLE', 9, 'Requests go on the sideband address lines.', { lspci: 'SBA' }),
      calibration: field('PCAL_CYCLE', [12, 10], 'How often the target calibrates.', calibration),
      requestSize: field('PARQSZ', [15, 13], 'The request size that the master should aim for.', requestSize),
      queueDepth: field('PRQ', [31, 24], 'How many requests the master may have queued.', { values: plusOne, lspci: queueDepth }),
    },
  ),
);

function slowestRate(block: Block): number {
  const [major, agp3] = [block.read(version.major), block.isSet(statusFor(SlowestRate.unknown).agp3)];
  if (agp3 === false || (major !== undefined && major < 3)) return SlowestRate.agp2;
  return agp3 && major !== undefined ? SlowestRate.agp3 : SlowestRate.unknown;
}

export function agpRegisters(block: Block): Table[] {
  const slowest = slowestRate(block);
  return [version, statusFor(slowest), commandFor(slowest)];
}

/** "x4" is one bit or another by the mode, so rates are read last. */
function readRates({ block, text }: ReadText): void {
  const slowest = slowestRate(block);
  if (slowest === SlowestRate.unknown) return;
  for (const part of text.split(/(?=Status:|Command:)/).slice(1)) {
    const listed = RATE.exec(part)?.[1];
    if (!listed) continue;
    const masks = (listed.match(/\d+/g) ?? []).map((rate) => Number(rate) / slowest);
    const table = part.startsWith('Status') ? statusFor(slowest) : commandFor(slowest);
    if (masks.every((mask) => [1, 2, 4].includes(mask)))
      block.learn(
        table.rate,
        masks.reduce((all, mask) => all | mask, 0),
      );
  }
}

export const agp: CapabilityDefinition = { space: 'standard', id: 0x02, name: 'Accelerated Graphics Port', short: 'AGP', lspci: ['AGP'], layout: agpRegisters, conclude: readRates };
