import { modelOf } from '../../../emulator/devices';
import { mostPortsOf, settingsOf } from '../../../emulator/devices/device';
import { shortAddress } from '../../../pci/address';
import { counted } from '../../../pci/numbers';
import { InputError } from '../../../pci/problems';
import { MODEL_OPTIONS, optionText, parseOption } from '../../drivers/model-options';
import { functionNamed, quoted } from '../arguments';
import type { ConsoleCommand } from '../command';
import { drivenAddresses } from './connect';

export const modelCommand: ConsoleCommand = {
  name: 'model',
  usage: 'model ADDRESS [NAME=VALUE…]',
  summary: 'Show or set what is modelled behind a function’s BARs',
  help: 'An IDE disk’s number is twice its channel plus its device.\n  model 00:1f.2 ports=4 disks=0,2 udma=6\n  model 03:00.0 units=0,1,3 dma32=yes',
  complete: (words, open) =>
    words.length === 1 ? drivenAddresses(words, open) : Object.values(MODEL_OPTIONS).map(({ word }) => `${word}=`),
  run([word, ...changes], context) {
    const { fn, address } = context.emulator.tree.byId.get(functionNamed(context, word).id)!;
    const model = modelOf(fn);
    if (!model)
      throw new InputError(
        `Nothing is modelled behind ${shortAddress(address)}. There are models of virtio, AHCI, IDE and UFS functions.`,
      );
    for (const change of changes) {
      const [name, text = ''] = change.split('=');
      const key = model.settings.find((each) => MODEL_OPTIONS[each].word === name);
      if (!key)
        throw new InputError(
          `${quoted(name!)} is no setting of this ${model.title}. It has ${model.settings.map((each) => MODEL_OPTIONS[each].word).join(', ')}.`,
        );
      context.emulator.own(fn).facts.model = { ...fn.facts.model, [key]: parseOption(MODEL_OPTIONS[key], text) };
    }
    const settings = settingsOf(fn);
    if (model.name === 'ahci' && Math.max(settings.ports, 32 - Math.clz32(settings.implementedPorts)) > mostPortsOf(fn))
      throw new InputError(
        `BAR 5 of ${shortAddress(address)} has room for the registers of ${counted(mostPortsOf(fn), 'port')}. Ask for fewer, or enlarge it with resize-bar.`,
      );
    const isReachable = (disk: number) => (model.name === 'ide' ? disk < 4 : (settings.implementedPorts >>> disk) & 1);
    const stray = model.settings.includes('disks') ? settings.disks.find((disk) => !isReachable(disk)) : undefined;
    if (stray !== undefined)
      throw new InputError(`This controller has no place ${stray} for a disk. Change disks too.`);
    context.print(
      `Modelled ${model.title}: ${model.settings.map((key) => `${MODEL_OPTIONS[key].word}=${optionText(MODEL_OPTIONS[key], settings[key])}`).join(' ')}`,
    );
  },
};
