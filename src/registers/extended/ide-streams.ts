/** The registers that the IDE capability repeats for each stream. */
import { hex } from '../../pci/numbers';
import { field, flag, memoized, register, summary, type Notation } from '../table';
import { requesterId } from '../units';

export const ALGORITHM = { values: { 0: 'AES-GCM, 256-bit key, 96-bit MAC' }, printed: { 0: 'AES-GCM-256-96b' }, lspci: "Alg='{}'" };
export const SECURE_STATE = 2;

const aggregation = (kind: string, low: number, requests: string) =>
  field(`Tx Aggregation Mode ${kind}`, [low + 1, low], `How many ${requests} may share one integrity code.`, {
    values: { 0: 'no aggregation', 1: 'up to 2', 2: 'up to 4', 3: 'up to 8' },
    printed: { 0: '-', 1: '=2', 2: '=4', 3: '=8' },
    lspci: kind,
  });

const controlFields = (kind: string) => ({
  enable: flag(`${kind} IDE Stream Enable`, 0, 'The stream turns secure once it has keys.', { lspci: 'En' }),
  extendedTee: flag('XT Enable', 1, 'The stream carries the XT bit beside the T bit of trusted traffic.', { lspci: 'XT' }),
  nonPosted: aggregation('NPR', 2, 'non-posted requests'),
  posted: aggregation('PR', 4, 'posted requests'),
  completions: aggregation('CPL', 6, 'completions'),
  headerEncryption: field('Partial Header Encryption Mode', [13, 10], 'The address bits of a request that are encrypted too.', {
    values: { 0: 'none', 1: 'bits 17:2', 2: 'bits 25:2', 3: 'bits 33:2', 4: 'bits 41:2' },
    printed: { 0: 'no', 1: '17:2', 2: '25:2', 3: '33:2', 4: '41:2' },
    lspci: 'HdrEnc=',
  }),
  algorithm: field('Selected Algorithm', [18, 14], 'The cipher in use.', ALGORITHM),
  trafficClass: field('TC', [21, 19], 'The traffic class that it protects.', { lspci: 'TC' }),
  id: field('Stream ID', [31, 24], 'Names the stream; both ends must agree on it.', { lspci: 'ID' }),
});

const PCRC_MEANING = 'Packets carry a checksum of their plain text.';

const statusRegister = (kind: string, index: number, offset: number, stateSpelling: string) =>
  register(
    `${kind} IDE Stream ${index} Status`,
    { offset, width: 32, lspci: `${kind}IDE#${index} Sta` },
    {
      // lspci 3.12 prints the secure state by number, and says "secure" only of a reserved value.
      state: field(`${kind} IDE Stream State`, [3, 0], 'Whether its traffic is protected now.', {
        values: { 0: 'insecure', [SECURE_STATE]: 'secure' },
        printed: { 0: 'insecure', 1: 'reserved', [SECURE_STATE]: 'secure' },
        lspci: stateSpelling,
      }),
      checkFailed: flag('Received Integrity Check Fail Message', 31, 'The other end reported a packet that failed its check.', { access: 'RW1C', lspci: 'RecvChkFail' }),
    },
  );

export const linkStream = memoized((index: number, offset: number) => ({
  control: register(
    `Link IDE Stream ${index} Control`,
    { offset, width: 32, access: 'RW', lspci: `LinkIDE#${index} Ctl` },
    {
      ...controlFields('Link'),
      // lspci prints the enable bit a second time here.
      pcrc: flag('PCRC Enable', 8, PCRC_MEANING, { lspci: { text: 'PCRC', fixedIn: Infinity } }),
    },
  ),
  status: statusRegister('Link', index, offset + 4, 'Status='),
}));

export const selectiveStream = memoized((index: number, offset: number) => {
  const [name, label] = [`Selective IDE Stream ${index}`, `SelectiveIDE#${index}`];
  return {
    capability: register(
      `${name} Capability`,
      { offset, width: 32, lspci: `${label} Cap` },
      { addressBlocks: field('Number of Address Association Register Blocks', [3, 0], 'How many address ranges can select this stream.', { lspci: 'RID#=' }) },
    ),
    control: register(
      `${name} Control`,
      { offset: offset + 4, width: 32, access: 'RW', lspci: `${label} Ctl` },
      {
        ...controlFields('Selective'),
        pcrc: flag('PCRC Enable', 8, PCRC_MEANING, { lspci: 'PCRC' }),
        configuration: flag('Selective IDE for Configuration Requests Enable', 9, 'Configuration requests use the stream too.', { lspci: 'CFG' }),
        isDefault: flag('Default Stream', 22, 'Takes the traffic of its class that selects no other stream.', { lspci: { text: 'Default', means: 1 } }),
        teeLimited: flag('TEE-Limited Stream', 23, 'Only trusted traffic may use the stream.', { lspci: 'TeeLim' }),
      },
    ),
    status: statusRegister('Selective', index, offset + 8, '{}'),
    requesters: register(
      `${name} RID Association`,
      { offset: offset + 12, width: 64, access: 'RW', lspci: `${label} RID` },
      {
        limit: field('RID Limit', [23, 8], 'The last function at the other end.', { format: requesterId, printed: 'hex', lspci: 'Limit=' }),
        valid: flag('Valid', 32, 'The range of functions is set up.', { lspci: 'Valid' }),
        base: field('RID Base', [55, 40], 'The first function at the other end.', { format: requesterId, printed: 'hex', lspci: 'Base=' }),
        segment: field('Segment Base', [63, 56], 'The segment of those functions, in flit mode.', { format: 'hex', lspci: 'SegBase=' }),
      },
    ),
  };
});

const WITHIN_MEBIBYTE = 0xfffffn;

/** lspci 3.12 leaves address bits 31:20 at 11:0. Later releases end an address in five zeros or five f's, so the forms cannot be confused. */
const mebibytes = (ending: bigint): Notation => ({
  pattern: '[0-9a-f]{1,16}(?![0-9a-zA-Z])',
  parse(text) {
    const address = BigInt(`0x${text}`);
    if ((address & WITHIN_MEBIBYTE) === ending) return { value: address >> 20n };
    return address & 0xfffff000n ? undefined : { value: (address >> 20n) | (address & 0xfffn) };
  },
});

const addressEndingIn = (ending: bigint) => ({ format: (value: bigint) => `0x${hex((value << 20n) | ending)}`, printed: mebibytes(ending) });

export const addressAssociation = memoized((stream: number, index: number, offset: number) =>
  register(
    `Selective IDE Stream ${stream} Address Association ${index}`,
    { offset, width: 96, access: 'RW', lspci: `SelectiveIDE#${stream} RID#${index}` },
    {
      valid: flag('Valid', 0, 'The address range is set up.', { lspci: 'Valid' }),
      baseLower: field('Memory Base Lower', [19, 8], 'Bits 31:20 of the first address.', { format: 'hex' }),
      limitLower: field('Memory Limit Lower', [31, 20], 'Bits 31:20 of the last address.', { format: 'hex' }),
      limitUpper: field('Memory Limit Upper', [63, 32], 'Bits 63:32 of the last address.', { format: 'hex' }),
      baseUpper: field('Memory Base Upper', [95, 64], 'Bits 63:32 of the first address.', { format: 'hex' }),
      base: summary(
        'Memory Base',
        [
          [19, 8],
          [95, 64],
        ],
        'The first address that selects the stream.',
        { ...addressEndingIn(0n), lspci: 'Base=' },
      ),
      limit: summary(
        'Memory Limit',
        [
          [31, 20],
          [63, 32],
        ],
        'The last address that selects the stream.',
        { ...addressEndingIn(WITHIN_MEBIBYTE), lspci: 'Limit=' },
      ),
    },
  ),
);
