/** The UEFI Shell's `pci` list gives class codes only as its own words. */
import type { WritableBlock } from '../../registers/block';
import { classCode } from '../../registers/headers/common';

const OTHER_SUBCLASS = 0x80;

/** By base class: how its name starts, then how each subclass's name starts, from subclass 0. */
const CLASSES: readonly (readonly string[])[] = [
  ['Pre 2.0 device', 'All devices other than VGA', 'VGA-compatible'],
  [
    'Mass Storage',
    'SCSI',
    'IDE',
    'Floppy',
    'IPI',
    'RAID',
    'ATA',
    'Serial ATA',
    'Serial Attached',
    'Non-volatile',
    'Universal Flash',
  ],
  ['Network', 'Ethernet', 'Token ring', 'FDDI', 'ATM', 'ISDN', 'WorldFip', 'PICMG', 'InfiniBand'],
  ['Display', 'VGA/8514', 'XGA', '3D'],
  ['Multimedia', 'Video', 'Audio', 'Computer Telephony', 'Mixed mode'],
  ['Memory', 'RAM', 'Flash'],
  [
    'Bridge',
    'Host/PCI',
    'PCI/ISA',
    'PCI/EISA',
    'PCI/Micro',
    'PCI/PCI ',
    'PCI/PCMCIA',
    'NuBus',
    'CardBus',
    'RACEway',
    'Semi-transparent',
    'InfiniBand',
  ],
  ['Simple Communications', 'Serial', 'Parallel', 'Multiport', 'Modem', 'GPIB', 'Smart Card'],
  [
    'Base System',
    'PIC',
    'DMA',
    'System timer',
    'RTC',
    'Generic PCI Hot-Plug',
    'SD Host',
    'IOMMU',
    'Root Complex Event',
  ],
  ['Input', 'Keyboard', 'Digitizer', 'Mouse', 'Scanner', 'Gameport'],
  ['Docking', 'Generic'],
  ['Processors', '386', '486', 'Pentium'],
  [
    'Serial Bus',
    'IEEE 1394',
    'ACCESS',
    'SSA',
    'USB',
    'Fibre',
    'System Management',
    'InfiniBand',
    'IPMI',
    'SERCOS',
    'CANbus',
  ],
  ['Wireless'],
  ['Intelligent IO'],
  ['Satellite'],
  ['Encryption'],
  ['Data Acquisition', 'DPIO', 'Performance Counters'],
  ['Processing Accelerators', 'Processing Accelerator'],
  ['Non-Essential', 'Non-Essential'],
];

/** `words` is such as "Bridge Device - PCI/ISA bridge". Returns whether they fix the subclass too. */
export function learnShellClass(header: WritableBlock, words: string): boolean {
  const [baseName = '', subclassName = ''] = words.toLowerCase().split(' - ');
  const base = CLASSES.findIndex(([name]) => baseName.startsWith(name!.toLowerCase()));
  if (base < 0) return false;
  header.learn(classCode.base, base);
  const subclass = subclassName.startsWith('other ')
    ? OTHER_SUBCLASS
    : CLASSES[base]!.slice(1).findIndex((name) => subclassName.startsWith(name.toLowerCase()));
  if (subclass >= 0) header.learn(classCode.subclass, subclass);
  return subclass >= 0;
}
