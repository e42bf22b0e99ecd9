import type { Block, WritableBlock } from './block';
import { field, register, type Field, type Table } from './table';

export type CapabilitySpace = 'standard' | 'extended';

/** What a capability's layout can depend on outside the capability. Undefined where the input does not say. */
export interface Owner {
  vendorId: number | undefined;
  deviceId: number | undefined;
  headerType: number | undefined;
  portType: number | undefined;
  /** The most lanes that its link can have. */
  lanes: number | undefined;
}

/** A capability whose lspci text has just been read. */
export interface ReadText {
  block: WritableBlock;
  owner: Owner;
  text: string;
  /** Whether the text printed the field. */
  saw(field: Field): boolean;
  /** Records what follows from a line's absence: known if no line can be missing, else a hint. */
  imply(field: Field, value: number): void;
}

export interface CapabilityDefinition {
  space: CapabilitySpace;
  id: number;
  name: string;
  /** Its label on the capability map. */
  short: string;
  /** How lspci's heading for it starts, in each release. */
  lspci: readonly string[];
  /** Its registers after the id and next pointer. A layout keeps those that unknown bits do not rule out. */
  layout: readonly Table[] | ((block: Block, owner: Owner) => readonly Table[]);
  /** Tables that some release of lspci prints even where the layout leaves them out. */
  alsoPrinted?: readonly Table[];
  /** A closer name for one instance, such as that of a vendor's structure. */
  variant?(block: Block, owner: Owner): { name: string; short: string } | undefined;
  /** Sentences that say more than the fields do one by one. */
  explain?(block: Block, owner: Owner): string[];
  /** Sets the bits that lspci's text fixes without printing them. */
  conclude?(read: ReadText): void;
}

export const standardHeader = register(
  'Capability Header',
  { offset: 0, width: 16 },
  {
    id: field('Capability ID', [7, 0], 'Says which capability this is.', { format: 'hex' }),
    next: field('Next Capability Pointer', [15, 10], 'Offset of the next capability; zero ends the list.', {
      format: (dwords) => `0x${(dwords << 2n).toString(16)}`,
    }),
  },
);

export const extendedHeader = register(
  'Extended Capability Header',
  { offset: 0, width: 32 },
  {
    id: field('Extended Capability ID', [15, 0], 'Says which capability this is.', { format: 'hex' }),
    version: field('Capability Version', [19, 16], 'Revision of its layout.'),
    next: field('Next Capability Offset', [31, 22], 'Offset of the next capability; zero ends the list.', {
      format: (dwords) => `0x${(dwords << 2n).toString(16)}`,
    }),
  },
);

export const headerOf = (space: CapabilitySpace) => (space === 'standard' ? standardHeader : extendedHeader);

export function layoutOf(definition: CapabilityDefinition, block: Block, owner: Owner): readonly Table[] {
  return typeof definition.layout === 'function' ? definition.layout(block, owner) : definition.layout;
}
