import type { Block } from '../block';
import type { CapabilityDefinition } from '../capability';
import { field, flag, indices, memoized, register, scalar } from '../table';
import { hexDigits } from '../units';

const FIRST_LINK_OFFSET = 0x10;
const LINK_SIZE = 16;
const MOST_LINKS = 255;

const element = register(
  'Element Self Description',
  { offset: 0x04, width: 32, access: 'HwInit', lspci: 'Desc' },
  {
    type: field('Element Type', [3, 0], 'What part of the root complex this is.', {
      access: 'RO',
      values: ['configuration space element', 'system egress port or internal sink', 'internal root complex link'],
      printed: ['Config', 'Egress', 'Internal'],
      lspci: 'EltType=',
    }),
    links: field('Number of Link Entries', [15, 8], 'How many links it declares.'),
    component: field('Component ID', [23, 16], 'The root complex component that it is in.', { format: 'hex', lspci: 'ComponentID=' }),
    port: field('Port Number', [31, 24], 'Its port in that component; 0 is the egress port.', { format: 'hex', lspci: 'PortNumber=' }),
  },
);

const link = memoized((index) => {
  const [offset, label] = [FIRST_LINK_OFFSET + LINK_SIZE * index, `Link${index}`];
  return {
    description: register(
      `Link ${index} Description`,
      // The function that lspci prints before "CfgSpace=" is part of the address after it.
      { offset, width: 32, access: 'HwInit', repeated: true, lspci: label, filler: ['Desc:', /Addr:\s+[0-9a-f]{2}:[0-9a-f]{2}\.[0-7]/] },
      {
        valid: flag('Link Valid', 0, 'This entry describes a link.', { lspci: 'LinkValid' }),
        type: flag('Link Type', 1, 'The space in which the target’s registers lie.', { values: ['memory', 'configuration'], printed: ['MemMapped', 'Config'], lspci: 'LinkType=' }),
        associate: flag('Associate RCRB Header', 2, 'The target’s register block header applies to this element too.', { lspci: 'AssocRCRB' }),
        component: field('Target Component ID', [23, 16], 'The component at the other end.', { format: 'hex', lspci: 'TargetComponent=' }),
        port: field('Target Port Number', [31, 24], 'The port at the other end.', { format: 'hex', lspci: 'TargetPort=' }),
      },
    ),
    address: scalar(
      `Link ${index} Address`,
      { offset: offset + 8, width: 64, access: 'HwInit', repeated: true, under: label, printed: hexDigits(16), lspci: ['Addr:', 'CfgSpace='] },
      'Where the target’s registers are.',
    ),
  };
});

/** Text gives no count, only one entry after another. */
function describedLinks(block: Block): number {
  let count = 0;
  while (count < MOST_LINKS && block.read(link(count).description.port) !== undefined) count++;
  return count;
}

export const rootComplexLink: CapabilityDefinition = {
  space: 'extended',
  id: 0x05,
  name: 'Root Complex Link Declaration',
  short: 'RC link',
  lspci: ['Root Complex Link'],
  // The links come first: under "Link0:" their filler must win over the element's label, which is the same word.
  layout: (block) => [...indices(block.read(element.links) ?? describedLinks(block) + 1).flatMap((index) => [link(index).description, link(index).address]), element],
  conclude({ text, saw, imply }) {
    if (!saw(element.port) || text.includes('<unreadable>')) return;
    let count = 0;
    while (count < MOST_LINKS && saw(link(count).description.port)) count++;
    if (count === (text.match(/TargetPort=/g)?.length ?? 0)) imply(element.links, count);
  },
};
