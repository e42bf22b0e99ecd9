import { settingsOf } from '../../../emulator/devices/device';
import { Dma } from '../../../firmware/access/dma';
import { DMA_DIRECTIONS } from '../../../pci/devices';
import { formatSize, prefixedHex } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import { sizeOf } from '../../../pci/range';
import { hostOf } from '../access/config-access';
import { addressWords, functionNamed, hexNumber } from '../arguments';
import type { ConsoleCommand } from '../command';

const OPERATIONS = ['allocate', 'free', 'map', 'unmap', 'flush'];

export const dmaCommand: ConsoleCommand = {
  name: 'dma',
  usage: 'dma FUNCTION [OPERATION…]',
  summary: 'List a function’s DMA mappings, or allocate, free, map, unmap and flush',
  help: '  dma 01:00.0 allocate LENGTH\n  dma 01:00.0 free ADDRESS\n  dma 01:00.0 map read|write|common ADDRESS LENGTH\n  dma 01:00.0 unmap BUS-ADDRESS\n  dma 01:00.0 flush',
  complete: (words, open) =>
    words.length === 1
      ? addressWords(open)
      : words.length === 2
        ? OPERATIONS
        : words[1] === 'map'
          ? [...DMA_DIRECTIONS]
          : [],
  run([word, operation, ...rest], context) {
    const host = hostOf(context);
    const node = host.tree.byId.get(functionNamed(context, word).id)!;
    const dma = new Dma(host, node, (text) => context.note(`${text}.`));
    dma.is64Bit = !settingsOf(node.fn).is32Bit;
    if (operation === undefined) {
      for (const each of dma.mappings)
        context.print(
          `${prefixedHex(each.busAddress)} ${each.direction} ${formatSize(sizeOf(each))} at ${prefixedHex(each.base)}${each.bounce === undefined ? '' : ', bounced'}`,
        );
    } else if (operation === 'allocate')
      context.print(prefixedHex(dma.allocateCommon(Number(hexNumber(rest[0], 'the length')))));
    else if (operation === 'free') dma.free(hexNumber(rest[0], 'the buffer’s address'));
    else if (operation === 'unmap') dma.unmap(hexNumber(rest[0], 'the bus address'));
    else if (operation === 'flush') dma.flush();
    else {
      const direction = DMA_DIRECTIONS.find((each) => each === rest[0]);
      if (operation !== 'map' || !direction)
        throw new InputError('That is no DMA operation. Type help dma for their forms.');
      context.print(
        prefixedHex(dma.map(direction, hexNumber(rest[1], 'the address'), Number(hexNumber(rest[2], 'the length')))),
      );
    }
  },
};
