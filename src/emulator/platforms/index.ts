import type { Platform } from '../../pci/platform';
import { InputError } from '../../pci/problems';
import { juno, n1sdp, seattle } from './arm-boards';
import { pc, q35, virt } from './qemu';
import { rpi4, rpi5 } from './raspberry-pi';

export const PLATFORMS: readonly Platform[] = [q35, pc, virt, seattle, n1sdp, juno, rpi4, rpi5];

export function platformNamed(name: string): Platform {
  const platform = PLATFORMS.find((each) => each.name === name.toLowerCase());
  if (platform) return platform;
  const names = PLATFORMS.map((each) => each.name).join(', ');
  throw new InputError(`There is no platform ${name.slice(0, 60)}. The platforms are ${names}.`);
}
