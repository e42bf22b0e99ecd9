/** An ATA disk, as far as IDENTIFY DEVICE. */
import type { ModelSettings } from '../../pci/devices';
import { viewOf } from '../system-memory';

export const AtaCommand = { identify: 0xec, setFeatures: 0xef } as const;
export const AtaStatus = { error: 0x01, dataRequest: 0x08, seekComplete: 0x10, ready: 0x40, busy: 0x80 } as const;
export const ATA_IDLE = AtaStatus.ready | AtaStatus.seekComplete;
export const ATA_ABORTED = 0x04;
export const SECTOR_SIZE = 512;

/** The words of the IDENTIFY data. */
export const IdentifyWord = {
  serial: 10,
  model: 27,
  capabilities: 49,
  oldPioMode: 51,
  validity: 53,
  sectors: 60,
  pioModes: 64,
  fastestPioCycle: 68,
  commandSets: 83,
  udmaModes: 88,
  sectors48: 100,
} as const;
export const Valid = { pioModes: 2, udmaModes: 4 } as const;
/** Nanoseconds, by PIO mode. */
export const PIO_CYCLES = [600, 383, 240, 180, 120];

const SECTORS = 2 ** 27;

export function identifyData(position: number, { pioMode, udmaMode }: Required<ModelSettings>): Uint8Array {
  const bytes = new Uint8Array(SECTOR_SIZE);
  const view = viewOf(bytes);
  const setWord = (word: number, value: number) => view.setUint16(2 * word, value, true);
  // A word holds its first character in its upper byte.
  const setText = (word: number, length: number, text: string) => {
    for (let at = 0; at < length; at++) bytes[2 * word + (at ^ 1)] = text.padEnd(length).charCodeAt(at);
  };
  setWord(0, 0x0040);
  setText(IdentifyWord.serial, 20, `MODELLED${position}`);
  setText(IdentifyWord.model, 40, 'Modelled disk');
  setWord(IdentifyWord.capabilities, 0x0b00);
  setWord(IdentifyWord.oldPioMode, Math.min(pioMode, 2) << 8);
  setWord(IdentifyWord.validity, Valid.pioModes | Valid.udmaModes);
  setWord(IdentifyWord.pioModes, 2 ** Math.max(0, pioMode - 2) - 1);
  setWord(IdentifyWord.fastestPioCycle, PIO_CYCLES[pioMode]!);
  setWord(IdentifyWord.commandSets, 0x4400);
  setWord(IdentifyWord.udmaModes, 2 ** (udmaMode + 1) - 1);
  for (const word of [IdentifyWord.sectors, IdentifyWord.sectors48]) view.setUint32(2 * word, SECTORS, true);
  return bytes;
}
