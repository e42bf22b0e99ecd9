/** How each setting of a device model is typed and shown. */
import type { ModelSettings } from '../../pci/devices';
import { prefixedHex } from '../../pci/numbers';
import { InputError } from '../../pci/problems';

interface Option {
  word: string;
  label: string;
  kind: 'number' | 'mask' | 'list' | 'switch';
  lowest?: number;
  highest?: number;
}

export const MODEL_OPTIONS: Record<keyof ModelSettings, Option> = {
  ports: { word: 'ports', label: 'Ports', kind: 'number', lowest: 1, highest: 32 },
  implementedPorts: { word: 'implemented', label: 'Ports implemented (PI)', kind: 'mask', highest: 0xffffffff },
  disks: { word: 'disks', label: 'Disks at', kind: 'list', highest: 31 },
  pioMode: { word: 'pio', label: 'Disks’ best PIO mode', kind: 'number', highest: 4 },
  udmaMode: { word: 'udma', label: 'Disks’ best UDMA mode', kind: 'number', highest: 6 },
  units: { word: 'units', label: 'Logical units', kind: 'list', highest: 7 },
  hasPortMultiplier: { word: 'multiplier', label: 'Supports port multipliers', kind: 'switch' },
  is32Bit: { word: 'dma32', label: '32-bit DMA only', kind: 'switch' },
  isSilent: { word: 'silent', label: 'Never answers', kind: 'switch' },
};

type Value = Required<ModelSettings>[keyof ModelSettings];

export function optionText({ kind }: Option, value: Value): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  return typeof value !== 'number' ? value.join(',') || 'none' : kind === 'mask' ? prefixedHex(value) : `${value}`;
}

export function parseOption({ word, kind, lowest = 0, highest = 0 }: Option, text: string): Value {
  if (kind === 'switch') {
    if (text !== 'yes' && text !== 'no') throw new InputError(`Give ${word}=yes or ${word}=no.`);
    return text === 'yes';
  }
  const numberFrom = (digits: string) => {
    const value = /^(?:0x[0-9a-f]+|\d+)$/i.test(digits) ? Number(digits) : NaN;
    if (value >= lowest && value <= highest) return value;
    throw new InputError(
      `For ${word}, give ${kind === 'list' ? 'none, or numbers separated by commas,' : 'a number'} from ${lowest} to ${highest}.`,
    );
  };
  if (kind !== 'list') return numberFrom(text);
  return text === 'none' ? [] : [...new Set(text.split(',').map(numberFrom))].sort((a, b) => a - b);
}
