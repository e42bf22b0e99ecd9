import type { Block } from '../block';
import type { CapabilityDefinition } from '../capability';
import { field, flag, indices, register, summary, type Notation } from '../table';
import { plusOne } from '../units';
import { addressAssociation, ALGORITHM, linkStream, SECURE_STATE, selectiveStream } from './ide-streams';

const anyStreams: Notation = { pattern: '[0-8]\\b', parse: (count) => ({ value: count === '0' ? 0n : 1n }) };

/** The supported flag, under the count less one. With no streams, the count's bits can be anything. */
const streamCount: Notation = { pattern: '\\d{1,3}\\b', parse: (count) => (BigInt(count) ? { value: BigInt(count) * 2n - 1n } : { value: 0n, known: 1n }) };

/** At -vvv, each stream register follows its offset. */
const PRINTED_OFFSET = /\[[0-9a-f]{3,4}\](?=\s*(?:Link|Selective)IDE)/;

export const ideCapability = register(
  'IDE Capability',
  { offset: 0x04, width: 32, access: 'HwInit', lspci: 'IDECap', filler: [PRINTED_OFFSET] },
  {
    link: flag('Link IDE Stream Supported', 0, 'It can protect all traffic on its own link.', { printed: anyStreams, lspci: 'Lnk=' }),
    selective: flag('Selective IDE Streams Supported', 1, 'It can protect chosen traffic from end to end, across switches.'),
    flowThrough: flag('Flow-Through IDE Stream Supported', 2, 'It can pass on the selective streams of others.', { lspci: 'FlowThru' }),
    headerEncryption: flag('Partial Header Encryption Supported', 3, 'It can hide part of a request’s address.', { lspci: 'PartHdr' }),
    aggregation: flag('Aggregation Supported', 4, 'Several packets can share one integrity code.', { lspci: 'Aggr' }),
    pcrc: flag('PCRC Supported', 5, 'It can add a checksum of the plain text.', { lspci: 'PCPC' }),
    keyManagement: flag('IDE_KM Protocol Supported', 6, 'It takes its keys through the standard protocol.', { lspci: 'IDE_KM' }),
    configuration: flag('Selective IDE for Configuration Requests Supported', 7, 'Configuration requests can use a selective stream.', { lspci: 'SelCfg' }),
    algorithms: field('Supported Algorithms', [12, 8], 'The ciphers that it has.', ALGORITHM),
    linkClasses: field('Number of TCs Supported for Link IDE', [15, 13], 'Each of these traffic classes has a link stream, if link streams are supported.', { values: plusOne, lspci: 'TCs=' }),
    selectiveStreams: field('Number of Selective IDE Streams Supported', [23, 16], 'Counts only if selective streams are supported.', { values: plusOne }),
    selectiveCount: summary(
      'Selective Streams',
      [
        [1, 1],
        [23, 16],
      ],
      'How many selective streams it has.',
      { format: (bits) => `${bits & 1n ? (bits >> 1n) + 1n : 0}`, printed: streamCount, lspci: 'Sel=' },
    ),
    teeLimited: flag('TEE-Limited Stream Supported', 24, 'A stream can be kept for trusted traffic.', { lspci: 'TeeLim' }),
    extendedTee: flag('XT Supported', 25, 'It can carry the XT bit beside the T bit of trusted traffic.', { lspci: 'XT' }),
  },
);

export const ideControl = register(
  'IDE Control',
  { offset: 0x08, width: 32, access: 'RW', lspci: 'IDECtl' },
  { flowThrough: flag('Flow-Through IDE Stream Enabled', 2, 'It passes on the selective streams of others.', { lspci: 'FTEn' }) },
);

const FIRST_STREAM_OFFSET = 0x0c;
const LINK_STREAM_SIZE = 8;
const SELECTIVE_STREAM_SIZE = 20;
const ADDRESS_ASSOCIATION_SIZE = 12;

/** Each stream's place depends on the counts before it, so the list ends at the first count that is unknown. */
function streamsOf(block: Block) {
  const countOf = (supported: boolean | undefined, lessOne: number | undefined) => (supported === false ? 0 : supported && lessOne !== undefined ? lessOne + 1 : undefined);
  const linkCount = countOf(block.isSet(ideCapability.link), block.read(ideCapability.linkClasses));
  const selectiveCount = linkCount === undefined ? 0 : (countOf(block.isSet(ideCapability.selective), block.read(ideCapability.selectiveStreams)) ?? 0);
  const link = indices(linkCount ?? 0).map((index) => linkStream(index, FIRST_STREAM_OFFSET + LINK_STREAM_SIZE * index));
  const selective = [];
  let offset = FIRST_STREAM_OFFSET + LINK_STREAM_SIZE * link.length;
  for (let index = 0; index < selectiveCount && block.offset + offset < block.end; index++) {
    const stream = selectiveStream(index, offset);
    const addressCount = block.read(stream.capability.addressBlocks);
    const firstAddress = offset + SELECTIVE_STREAM_SIZE;
    selective.push({ ...stream, addresses: indices(addressCount ?? 0).map((each) => addressAssociation(index, each, firstAddress + ADDRESS_ASSOCIATION_SIZE * each)) });
    if (addressCount === undefined) break;
    offset = firstAddress + ADDRESS_ASSOCIATION_SIZE * addressCount;
  }
  return { link, selective };
}

export const ide: CapabilityDefinition = {
  space: 'extended',
  id: 0x30,
  name: 'Integrity and Data Encryption',
  short: 'IDE',
  lspci: ['Integrity & Data Encryption'],
  layout(block) {
    const { link, selective } = streamsOf(block);
    return [
      ideCapability,
      ideControl,
      ...link.flatMap(({ control, status }) => [control, status]),
      ...selective.flatMap(({ capability, control, status, requesters, addresses }) => [capability, control, status, requesters, ...addresses]),
    ];
  },
  explain(block) {
    const { link, selective } = streamsOf(block);
    return Object.entries({ Link: link, Selective: selective }).flatMap(([kind, streams]) =>
      streams.flatMap(({ control, status }, index) => {
        const state = block.read(status.state);
        if (state === SECURE_STATE) return [`${kind} stream ${index} is secure.`];
        return state === 0 && block.isSet(control.enable) ? [`${kind} stream ${index} is enabled but insecure: it has no keys yet, or an error ended it.`] : [];
      }),
    );
  },
  conclude({ block, saw, imply }) {
    for (const { control } of streamsOf(block).selective) if (saw(control.id) && !saw(control.isDefault)) imply(control.isDefault, 0);
  },
};
