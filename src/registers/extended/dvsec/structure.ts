/** What every designated vendor-specific capability starts with, and the shape of what a vendor puts after it. */
import type { CapabilityDefinition } from '../../capability';
import { field, register } from '../../table';

/** lspci's remarks on the structure, which repeat what the headers say. */
const REMARKS = [
  /:\s*CXL(?!\S)/,
  /PCIe\s+DVSEC\s+for\s+(?:CXL\s+Devices|Flex\s+Bus\s+Port|Test\s+Capability)/,
  /(?:Non-CXL\s+Function\s+Map|Register\s+Locator|MLD)\s+DVSEC/,
  /CXL\s+Extensions\s+DVSEC\s+for\s+Ports|GPF\s+DVSEC\s+for\s+CXL\s+(?:Ports|Devices)/,
  /Unknown\s+ID\s+[0-9a-f]{4}|<Wrong\s+length\s+for\s+Revision\s+\d+>|Revision\s+\d+\s+not\s+supported/,
];

export const dvsecHeader1 = register(
  'Designated Vendor-Specific Header 1',
  { offset: 0x04, width: 32, filler: REMARKS },
  {
    vendor: field('DVSEC Vendor ID', [15, 0], 'Who defined the structure, which need not be who made the device.', { format: 'hex', lspci: 'Vendor=' }),
    revision: field('DVSEC Revision', [19, 16], 'Revision of the structure.', { lspci: 'Rev=' }),
    length: field('DVSEC Length', [31, 20], 'Its size in bytes, headers included.', { lspci: 'Len=' }),
  },
);

export const dvsecHeader2 = register(
  'Designated Vendor-Specific Header 2',
  { offset: 0x08, width: 16 },
  { id: field('DVSEC ID', [15, 0], 'Which of that vendor’s structures this is.', { format: 'hex', lspci: 'ID=' }) },
);

export interface DesignatedStructure extends Pick<CapabilityDefinition, 'name' | 'short' | 'layout' | 'explain' | 'conclude'> {
  vendor: number;
  id: number;
  /** A shorter structure with the same ids is something else, or damaged, and is left undecoded. */
  minimumLength: number;
}

export const CXL_VENDOR = 0x1e98;

/** The ids of a CXL structure. None is shorter than 16 bytes. */
export const cxlIds = (id: number) => ({ vendor: CXL_VENDOR, id, minimumLength: 16 });
