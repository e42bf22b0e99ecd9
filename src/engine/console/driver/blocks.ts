import { UfsController } from '../../../firmware/drivers/ufs/controller';
import { transferBlock } from '../../../firmware/drivers/ufs/pass-through';
import { bytesToHex, hex } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import { hexNumber } from '../arguments';
import type { ConsoleCommand } from '../command';
import { connectedIo, drivenAddresses, tellSteps } from './connect';

const ROW = 16;

export const blockCommand: ConsoleCommand = {
  name: 'block',
  usage: 'block ADDRESS UNIT BLOCK [=BYTES]',
  summary: 'Read or write a block of a UFS logical unit, through its driver',
  help: 'BYTES are pairs of hex digits; zeros fill the rest of the block. A read prints the rows that are not all zero.\n  block 03:00.0 0 10 =c0ffee\n  block 03:00.0 0 10',
  complete: drivenAddresses,
  run([word, unitWord, blockWord, data, extra], context) {
    const io = connectedIo(context, word);
    if (io.node.fn.facts.connection!.driver !== 'ufs')
      throw new InputError('Only the UFS driver reads and writes blocks. Give a UFS controller’s address.');
    const [unit, block] = [hexNumber(unitWord, 'the logical unit'), hexNumber(blockWord, 'the block number')];
    if (unit > 0xffn || block > 0xffffffffn)
      throw new InputError('Give a logical unit up to ff, and a block number up to ffffffff.');
    if (extra !== undefined || (data !== undefined && !/^=(?:[0-9a-f]{2})+$/i.test(data)))
      throw new InputError('Give the bytes as one word: = and pairs of hex digits, such as =c0ffee.');
    const bytes = data === undefined ? undefined : Uint8Array.from(data.match(/\w\w/g)!, (pair) => parseInt(pair, 16));
    io.step(`${bytes ? 'WRITE' : 'READ'} block ${hex(block)} of unit ${unit}`);
    const result = transferBlock(new UfsController(io), Number(unit), Number(block), bytes);
    tellSteps(io, context);
    if (bytes) return;
    for (let at = 0; at < result.length; at += ROW) {
      const row = result.subarray(at, at + ROW);
      if (at === 0 || row.some(Boolean)) context.print(`${hex(at, 3)}: ${bytesToHex(row, ' ')}`);
    }
    // A read leaves only its descriptor in memory, which is not worth a step to undo.
    context.replace(context.open.machine);
  },
};
