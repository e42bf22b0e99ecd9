/** The top bits of the command register, which say what a HyperTransport capability is. */
import { field, register, summary } from '../../table';

export const InterfaceType = { primary: 0, secondary: 1 } as const;
export const INTERFACE_NAMES = ['Slave or Primary Interface', 'Host or Secondary Interface'];

export const BlockType = {
  switch: 0x08,
  interrupts: 0x10,
  revision: 0x11,
  clumping: 0x12,
  extendedConfiguration: 0x13,
  addressMapping: 0x14,
  msiMapping: 0x15,
  directRoute: 0x16,
  vcSet: 0x17,
  retry: 0x18,
} as const;

export const BLOCK_NAMES: Readonly<Record<number, string>> = {
  [BlockType.switch]: 'Switch',
  [BlockType.interrupts]: 'Interrupt Discovery and Configuration',
  [BlockType.revision]: 'Revision ID',
  [BlockType.clumping]: 'UnitID Clumping',
  [BlockType.extendedConfiguration]: 'Extended Configuration Space Access',
  [BlockType.addressMapping]: 'Address Mapping',
  [BlockType.msiMapping]: 'MSI Mapping',
  [BlockType.directRoute]: 'DirectRoute',
  [BlockType.vcSet]: 'VCSet',
  [BlockType.retry]: 'Retry Mode',
  0x19: 'X86 (reserved)',
};

const MEANING = 'Which HyperTransport structure this is.';
const spellingsOf = (names: Readonly<Record<number, string>>) => Object.entries(names).map(([code, text]) => ({ text, means: Number(code) }));

/** The two interfaces take three bits for their type, and every other block five. */
export const interfaceType = field('Capability Type', [15, 13], MEANING, { access: 'RO', values: INTERFACE_NAMES, under: '', lspci: spellingsOf(INTERFACE_NAMES) });
export const blockType = field('Capability Type', [15, 11], MEANING, { access: 'RO', values: BLOCK_NAMES, under: '', lspci: [...spellingsOf(BLOCK_NAMES), { text: '#', printed: 'hex' }] });

export const COMMAND = { offset: 2, width: 16 } as const;

/** Stands in until the type is known. */
export const untypedCommand = register('Command', COMMAND, {
  blockType,
  interfaceType: summary('Interface Type', [[15, 13]], 'Which end of a chain it describes, if it is an interface.', { values: INTERFACE_NAMES, lspci: interfaceType.options.lspci }),
});

export const revisionNumber = (code: number) => `${code >> 5}.${String(code & 0x1f).padStart(2, '0')}`;
